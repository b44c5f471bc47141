import pytest
from msgspec.structs import replace

from edge.observations import Vehicle
from edge.setup.advice import advise
from edge.sim.road import SCENES
from edge.sim.road.lens import aimed_from
from edge.sim.road.scene import RoadScene
from edge.sim.road.street import Street, lanes_of
from edge.site import Site

GOOD = SCENES["free-flow"](0, 1).site


def site_from(eye, pixels_per_metre=22, place=(0.5, 0.55)):
    lens = aimed_from(eye, (640, 360)).framing(pixels_per_metre, place)
    return RoadScene("test", 0, 1, Street(lanes_of((1, -1))), lens).site


def cars(speed_kmh=60, length_m=4.4):
    return [Vehicle(0, "1", "small", speed_kmh, 1, length_m)] * 5


@pytest.mark.parametrize(
    "site", [GOOD, replace(GOOD, ground=None), site_from((9, -1, 9)), site_from((5, -40, 7))]
)
def test_a_good_site_gets_no_advice(site):
    assert advise(site, 25, cars()) == []


@pytest.mark.parametrize(
    ("site", "fps", "vehicles", "fault", "remedy"),
    [
        (GOOD.scaled_to((128, 72)), 25, [], "Lanes 1, 2, 3 and 4: as little as 17 pixels", "zoom in"),
        (site_from((0, -25, 9), place=(0.5, 0.95)), 25, [], "picture's edge", "towards the middle"),
        (site_from((25, -2, 4), 40), 25, [], "hides the next lane", "higher"),
        (site_from((0, -3, 20)), 8, cars(130), "at 130 km/h and 8 frames a second", "Raise the frame rate"),
        (replace(GOOD, ground=None), 3, [], "At 3 frames a second", "Raise the frame rate"),
        (GOOD, 25, cars(length_m=8.8), "the usual car is 8.8 m long", "Check the distance"),
        (
            Site(name="a", mode="aerial", frame_size=(640, 360), metres_per_pixel=0.9),
            25,
            [],
            "5 pixels",
            "Fly lower",
        ),
    ],
)
def test_each_fault_is_named_with_its_remedy(site, fps, vehicles, fault, remedy):
    assert [text for text in advise(site, fps, vehicles) if fault in text and remedy in text]


def test_distances_in_feet_are_noticed():
    feet = replace(GOOD.ground, metres=tuple((x / 0.3048, y / 0.3048) for x, y in GOOD.ground.metres))
    assert "a lane is 11.5 m wide" in advise(replace(GOOD, ground=feet), 25)[0]
