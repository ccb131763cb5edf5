"""Measurements of the real process on loopback. They use the tests' office, so they need the `dev` requirements."""
