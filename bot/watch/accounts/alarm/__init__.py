"""The theft alarm: what counts as a loss, what it is worth, and when the admins are told."""
