"""An HTTP server, and the guard in front of it."""
