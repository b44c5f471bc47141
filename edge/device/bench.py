"""Timing this machine's analysis against each hardware profile."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

from edge.cameras.picture import shaped
from edge.device.clock import Clock
from edge.device.supervisor import Supervisor
from edge.frame import NS_PER_S, Frame
from edge.profile import Profile
from edge.sensors import open_sensor
from edge.sim.road import SCENES

SCENE_S = 4
# The scene is played once to fill the road and the caches, and then timed.
TIMED_LAPS = 2
# The rest of a core is for the camera, for heat, and for a busier road than the simulated one.
MAX_LOAD = 0.5


@dataclass(frozen=True, slots=True)
class Timing:
    name: str
    profile: Profile
    frame_s: float  # processor time

    @property
    def load(self) -> float:
        """The share of one core."""
        return self.frame_s * self.profile.fps

    @property
    def holds(self) -> bool:
        return self.load <= MAX_LOAD


def time_profiles(profiles: dict[str, Profile], method: str | None = None) -> Iterator[Timing]:
    """The cost of four busy simulated lanes, at each profile's size and rate."""
    scene = SCENES["busy"](0, SCENE_S)
    open_sensor(scene.site, method)  # refuses an unknown method before the slow part
    pictures = [frame.luma.copy() for frame in scene.frames()]
    for name, profile in profiles.items():
        size, lap = profile.fill(scene.site.frame_size), round(SCENE_S * profile.fps)
        site = scene.site.scaled_to(size)
        supervisor, spent_s = Supervisor(site, Clock(), lambda _: None), 0.0
        supervisor.watch(open_sensor(site, method))
        for index in range((1 + TIMED_LAPS) * lap):
            luma = shaped(pictures[index % lap * len(pictures) // lap], 0, size)
            frame, began = Frame(luma, round(index * NS_PER_S / profile.fps), index), time.thread_time()
            supervisor.step(frame)
            spent_s += (time.thread_time() - began) * (index >= lap)
        yield Timing(name, profile, spent_s / (TIMED_LAPS * lap))
