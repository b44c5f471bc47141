"""The board's loop, and what carries its messages."""
