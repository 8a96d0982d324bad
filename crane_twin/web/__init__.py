"""The HTTP API and the live page. They are only a client of the block."""
