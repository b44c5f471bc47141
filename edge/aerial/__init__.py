"""Every vehicle's path from above, after Fuse, Shimizu and Maeda. `sensor.py` shows the method."""
