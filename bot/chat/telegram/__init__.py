"""The Bot API: its client, its flood limits, and what Teller keeps of an update."""
