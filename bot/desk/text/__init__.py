"""Numbers and messages, as people type and read them."""
