"""The one way that adapters reach an exchange: deadlines, rate limits, retries and the server's clock."""
