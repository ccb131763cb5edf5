"""The spot API of the ChainUp platform, on which Upex and UniDax run."""
