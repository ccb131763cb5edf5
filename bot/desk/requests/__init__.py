"""The one pipeline that carries everything which changes something."""
