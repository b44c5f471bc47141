"""A track's box in the picture, for drawing and for the tracks file."""

from edge.observations import Sighting
from edge.road.fused.layout import CLASSES, ONE
from edge.road.fused.tracks import Track
from edge.road.strip import SUBPIXELS, Strip

# In lanes of 3.5 m: each class's width, and for a view from the side its height, which lies across the lane.
WIDTHS = dict(zip(CLASSES, (0.25, 0.55, 0.75), strict=True))
HEIGHTS = dict(zip(CLASSES, (0.7, 0.6, 1.5), strict=True))


def box_of(track: Track, strip: Strip, ahead_ms: int, shift: tuple[int, int], frame_index: int) -> Sighting:
    """Where the track should be `ahead_ms` after its latest strip."""
    seen = track.seen
    size_class = CLASSES[seen.votes.index(max(seen.votes))]
    row, offset, half = (
        (track.row + track.speed * ahead_ms / 1000) / ONE,
        seen.offset / ONE,
        WIDTHS[size_class] / 2,
    )
    far = row - seen.footprint / ONE
    corners = strip.to_picture([row, row, far, far], [offset - half, offset + half] * 2)
    (left, top), (right, bottom) = corners.min(axis=0), corners.max(axis=0)
    if strip.upright:
        top -= HEIGHTS[size_class] * (corners[1, 1] - corners[0, 1]) / (2 * half)
    else:
        top = min(top, strip.to_picture(row - seen.tallness / ONE)[1])
    x, y = left + shift[0] / SUBPIXELS, top + shift[1] / SUBPIXELS
    return Sighting(frame_index, track.number, float(x), float(y), float(right - left), float(bottom - top))
