"""UbitEx's spot API."""
