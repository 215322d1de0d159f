"""What is seen in a browser: reports, drawings, and the HTTP server with its guard."""
