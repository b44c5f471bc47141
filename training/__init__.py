"""Scripts that make the detectors' weights. They are not installed."""
