"""Setting a site up, and checking its counts."""
