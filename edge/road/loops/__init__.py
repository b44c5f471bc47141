"""Method `loops`.

After Cao, Yin and Koizumi, "Traffic Parameters Measurement based on Video Virtual-loop Sensors".
"""

from edge.road.loops.sensor import LoopSensor

__all__ = ["LoopSensor"]
