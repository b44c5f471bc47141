"""Method `edges`.

After Ikeda, Ohnaka and Mizoguchi, "Vehicle Detection Using Edge And Background Image".
"""

from edge.road.edges.sensor import EdgeSensor

__all__ = ["EdgeSensor"]
