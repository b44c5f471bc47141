"""What the page can ask for. Each method takes and gives plain data."""

import logging
import threading
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from edge import settings
from edge.errors import InputError
from edge.frame import NS_PER_S
from edge.observations import Vehicle
from edge.sensors import METHODS, open_sensor
from edge.setup.advice import advise
from edge.setup.calibration import Dashes, ground_from_dashes, metre_grid
from edge.setup.discovery import discover
from edge.setup.page.feed import Feed
from edge.setup.page.trial import LISTED, Trial, describe
from edge.site import Site, site_from_table
from edge.site_writer import save_site, site_to_table

# The speeds that a calibration gives are shown for this many of the reel's frames.
PREVIEW_FRAMES = 600
_SOURCE = "Not ready"

Data = dict[str, Any]

log = logging.getLogger(__name__)


class Workbench:
    def __init__(self, feed: Feed, path: Path, draft: Site, method: str | None = None) -> None:
        self._feed, self._path, self._site, self._method = feed, path, draft, method
        # A board has memory and time for one long job at once.
        self._working, self._saving = threading.Lock(), threading.Lock()
        self.saved = False

    def state(self, _: Data) -> Data:
        feed = self._feed
        return {
            "site": site_to_table(self._site),
            "file": self._path.name,
            "exists": self._path.is_file(),
            "source": feed.name,
            "live": feed.live,
            "watched_s": feed.reel.watched_ns / NS_PER_S,
            "sampled": feed.sampled.is_set(),
            "stills": len(feed.stills.jpegs),
            "problem": feed.problem and str(feed.problem),
        }

    def picture(self, still: int | None) -> bytes:
        """One of the stills, or else the empty road."""
        jpegs = self._feed.stills.jpegs
        if still is not None:
            return jpegs[min(still, len(jpegs) - 1)]
        with self._working:
            return self._feed.stills.empty_road()

    def discover(self, _: Data) -> Data:
        with self._working:
            found = discover(self._feed.reel, self._site.name, self._site.frame_size, self._feed.name)
        return site_to_table(found)

    def calibrate(self, request: Data) -> Data:
        site = _checked(request, without="ground")
        dashes = settings.build(Dashes, request.get("dashes", {}), _SOURCE)
        ground: Data = site_to_table(replace(site, ground=ground_from_dashes(site, dashes)))["ground"]
        return ground

    def check(self, request: Data) -> Data:
        site = _checked(request)
        return {"grid": metre_grid(site), "advice": advise(site.scaled_to(self._feed.size), self._feed.fps)}

    def preview(self, request: Data) -> Data:
        """The last vehicles of the sample, as this site would measure them."""
        site, reel = _checked(request), self._feed.reel
        with self._working:
            sensor = open_sensor(site.scaled_to(reel.size), self._method_for(site))
            seen = [one for frame in reel.play(last=PREVIEW_FRAMES) for one in sensor.step(frame)]
            vehicles = [one for one in (*seen, *sensor.finish()) if isinstance(one, Vehicle)]
        return {
            "latest": [describe(one) for one in vehicles[::-1][:LISTED]],
            "advice": advise(site.scaled_to(self._feed.size), self._feed.fps, vehicles),
        }

    def start(self, request: Data) -> Data:
        site = _checked(request)
        self._feed.run(Trial(site, self._feed.size, self._method_for(site)))
        return {}

    def watch(self, _: Data) -> Data:
        trial = self._feed.trial
        return trial.next_view() if trial else {"over": True}

    def stop(self, _: Data) -> Data:
        self._feed.run(None)
        return {}

    def save(self, request: Data) -> Data:
        site = replace(_checked(request), tuning=self._site.tuning)
        site.check_shape(self._feed.size, self._feed.name)
        with self._saving:
            save_site(site, self._path)
            self._site, self.saved = site, True
        log.info("saved %s", self._path)
        return {}

    def _method_for(self, site: Site) -> str | None:
        return self._method if self._method in METHODS[site.mode] else None


def _checked(request: Data, without: str = "") -> Site:
    if not isinstance(table := request.get("site"), dict):
        raise InputError("The request has no site. Reload the page.")
    return site_from_table({key: value for key, value in table.items() if key != without}, _SOURCE)
