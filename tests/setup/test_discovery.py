import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.discovery import match
from edge import geometry
from edge.cli import main
from edge.errors import InputError
from edge.frame import NS_PER_S, Frame
from edge.setup.discovery import discover
from edge.setup.reel import Reel
from edge.sim.road import SCENES
from edge.sim.road.lens import aimed_from
from edge.sim.road.traffic import Departure, Flow
from edge.site import load_site


def discovered(scene):
    return discover(Reel(scene.lens.size).fill(scene.frames()), "test", scene.lens.size, "the scene")


def test_auto_finds_every_lane_and_keeps_the_rest_of_the_file(scene, clip, tmp_path, capsys):
    path = tmp_path / "site.toml"
    path.write_text('# Mine\nname = "bridge"\ntimezone = "Europe/Rome"\n')
    assert main(["setup", str(clip), "--auto", "--out", str(path)]) == 0
    assert "4 lanes (1 towards, 2 towards, 3 away, 4 away)" in capsys.readouterr().err
    site = load_site(path)
    assert match(scene.site, site) == {name: name for name in "1234"}
    assert all(geometry.side_of((lane.left[0], lane.left[-1]), lane.right[0]) > 0 for lane in site.lanes)
    assert (site.name, site.timezone, path.read_text()[:6]) == ("bridge", "Europe/Rome", "# Mine")


def test_replay_without_a_site_counts_in_one_command(scene, clip, capsys, caplog):
    assert main(["replay", str(clip), "--events", "-"]) == 0
    messages = map(json.loads, capsys.readouterr().out.splitlines())
    assert sum(one["type"] == "vehicle" for one in messages) == pytest.approx(len(scene.crossings()), rel=0.1)
    assert "found from the traffic" in caplog.text


def test_a_street_is_found_from_a_window():
    scene = replace(SCENES["window"](1, 24), fps=15, flow=Flow(headway_s=3, speed_kmh=(30, 45)))
    site = discovered(scene)
    assert len(match(scene.site, site)) == len(site.lanes) == 2


def test_a_road_that_bends_away_is_not_counted_again_in_the_distance():
    lens = aimed_from((0, -22, 9), (640, 360)).framing(22, (0.55, 0.7))
    scene = replace(
        SCENES["papers"](1, 18), fps=10, lens=replace(lens, bend=-0.005), flow=Flow(headway_s=2.4)
    )
    site = discovered(scene)
    assert len(match(scene.site, site)) == len(site.lanes) == 3


@pytest.mark.parametrize(("name", "cars"), [("storm", 0), ("empty", 2)])
def test_too_little_traffic_is_said_and_not_guessed_at(name, cars):
    departures = tuple(Departure(1.5 + 2.5 * number, 0, 60) for number in range(cars))
    with pytest.raises(InputError, match="too little traffic in 7 s"):
        discovered(replace(SCENES[name](1, 7), fps=10, departures=departures))


def test_the_reel_leaves_out_the_time_in_which_nothing_moves():
    def frame(index):
        luma = np.full((108, 192), 90, np.uint8)
        if 500 <= index < 510:
            luma[40:60, 10 * (index - 500) :][:, :30] = 200
        return Frame(luma, index * NS_PER_S // 10, index)

    times_s = [one.time_ns / NS_PER_S for one in Reel((192, 108)).fill(map(frame, range(900))).play()]
    assert times_s == [tenth / 10 for tenth in (*range(21), *range(500, 531))]
