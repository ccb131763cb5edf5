"""Turns what people type into arguments."""
