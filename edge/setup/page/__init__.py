"""The set-up page and its server."""
