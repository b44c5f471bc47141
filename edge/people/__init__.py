"""People mode: counting and following pedestrians from above."""
