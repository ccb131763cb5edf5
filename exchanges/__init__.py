"""Every exchange behind one interface (`base`), one model (`model`) and one error family (`errors`)."""
