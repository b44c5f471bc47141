"""Turning a stock Raspberry Pi OS card or image into a counter, on a PC."""
