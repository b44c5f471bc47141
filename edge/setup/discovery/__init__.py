"""Lanes, their directions and a count line, found from the traffic itself."""

from collections.abc import Sequence
from pathlib import Path

from edge.cameras.recording import Recording
from edge.errors import InputError
from edge.frame import NS_PER_S
from edge.setup.discovery.drawing import draw_site
from edge.setup.discovery.lanes import LEAST_VEHICLES, find_lanes
from edge.setup.discovery.roads import find_roads
from edge.setup.discovery.trails import follow_corners
from edge.setup.draft import name_for
from edge.setup.reel import Reel
from edge.site import Site, site_from_table
from edge.site_writer import site_to_table


def discover_site(paths: Sequence[Path], *, fps: float | None = None) -> Site:
    """The site of a recording, from its first minutes of traffic."""
    with Recording(paths, fps=fps) as recording:
        reel = Reel(recording.size).fill(recording)
    return discover(reel, name_for(Path(paths[0])), recording.size, recording.name)


def discover(reel: Reel, name: str, size: tuple[int, int], source: str) -> Site:
    """A site for pictures of `size`. `source` names the footage in messages."""
    trails = follow_corners(reel.play(), reel.size)
    roads = find_roads(trails, reel.size)
    lanes = find_lanes(roads, reel)
    if not lanes:
        raise InputError(
            f"{source}: too little traffic in {reel.watched_ns / NS_PER_S:,.0f} s to find the lanes; each "
            f"needs {LEAST_VEHICLES} vehicles. Use more footage, or draw the lanes in 'roadedge setup'."
        )
    drawn = draw_site(lanes, name, reel.size).scaled_to(size)
    return site_from_table(site_to_table(drawn, decimals=1), f"the lanes found in {source}")


def describe_lanes(site: Site) -> str:
    """Such as "2 lanes (1 towards, 2 away)"."""
    ways = []
    for lane in site.lanes:
        across, down = (lane.left[-1][axis] - lane.left[0][axis] for axis in (0, 1))
        if abs(across) > 3 * abs(down):
            ways.append(f"{lane.name} to the {'right' if across > 0 else 'left'}")
        else:
            ways.append(f"{lane.name} {'towards' if down > 0 else 'away'}")
    return f"{len(ways)} lane{'s' * (len(ways) > 1)} ({', '.join(ways)})"
