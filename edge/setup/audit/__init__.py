"""Proof of a count: time slices to check by eye, and a comparison with a manual count."""
