"""The parts that the HTTP adapters are built from."""
