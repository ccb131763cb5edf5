"""The running process: its logs, its metrics, and the port for health checks and the webhook."""
