"""Placing, finding and cancelling orders."""
