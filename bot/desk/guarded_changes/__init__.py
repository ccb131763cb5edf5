"""Guarded changes: whatever loosens a control takes the same road as a withdrawal."""
