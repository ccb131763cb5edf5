"""The exchange itself: books, balances, matching and funding. It knows no protocol and no HTTP."""
