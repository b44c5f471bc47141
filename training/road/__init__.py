"""Makes the road detector's weights from the simulator alone."""
