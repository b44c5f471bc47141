"""Each lane's own part of the count line."""

from edge import geometry
from edge.geometry import Line
from edge.site import Lane, Site


def lane_line(site: Site, lane: Lane) -> Line:
    """From one of its boundaries to the other, in the direction in which the count line was drawn."""
    line = site.line_of(lane)
    one, other = (geometry.crossing(line, boundary) for boundary in (lane.left, lane.right))
    assert one and other, "checked when the site was read"
    way = sum((other[axis] - one[axis]) * (line[1][axis] - line[0][axis]) for axis in (0, 1))
    return (one, other) if way > 0 else (other, one)
