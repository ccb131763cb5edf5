"""UBIEX's spot API."""
