"""The HTTP server, and the guard around whatever is mounted in it."""
