"""Volumes, speeds and peak hours, by interval of local time."""
