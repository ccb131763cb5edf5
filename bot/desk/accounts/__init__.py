"""The team's exchange accounts, and the way to reach each."""
