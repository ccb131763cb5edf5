"""The running process: its logs, its metrics, its health, and the port for health checks and the webhook."""
