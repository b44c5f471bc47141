"""Counting vehicles in lanes."""
