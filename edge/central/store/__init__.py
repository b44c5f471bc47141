"""The database: every message once, and the summaries that keep reports quick."""
