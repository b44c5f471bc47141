import csv
import json
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from edge.cli import main
from edge.sim.road import SCENES
from edge.sim.road.traffic import Departure
from edge.site import load_site, site_from_table
from edge.site_writer import site_to_table


def first_picture(name, seed):
    return next(SCENES[name](seed, 5).frames()).luma


def test_a_seed_fixes_the_pictures():
    assert np.array_equal(first_picture("random", 4), first_picture("random", 4))
    assert not np.array_equal(first_picture("random", 4), first_picture("random", 5))


@pytest.mark.parametrize(
    ("name", "seed"), [*((name, 0) for name in SCENES), *(("random", n) for n in range(1, 25))]
)
def test_every_scene_has_a_valid_site(name, seed):
    scene = SCENES[name](seed, 1)
    assert len(site_from_table(site_to_table(scene.site), name).lanes) == len(scene.street.lanes)


def test_the_truth_is_when_the_body_covers_the_line_in_the_pictures():
    scene = replace(SCENES["papers"](0, 3), flow=None, departures=(Departure(1.5, 1, 54, "bus"),))
    (true,) = scene.crossings()
    row = round(scene.site.count_line[0][1])
    lines = np.array([frame.luma[row, 300:340] for frame in scene.frames()], int)
    covered_s = np.flatnonzero(abs(lines - lines[0]).mean(axis=1) > 3) / scene.fps
    assert (true.lanes, true.size_class, round(true.speed_kmh)) == (("2",), "large", 54)
    assert (covered_s[0], covered_s[-1]) == pytest.approx((true.first_s, true.last_s), abs=0.07)


def test_vehicles_in_a_queue_never_touch():
    scene = SCENES["queue"](1, 70)
    for time_s in range(70):
        for lane in (0, 1):
            here = [
                one
                for one in scene.journeys
                if one.departure.lane == lane and one.times_s[0] < time_s < one.times_s[-1]
            ]
            ends = sorted(
                (one.placed(time_s).y - one.actor.body.length_m, one.placed(time_s).y) for one in here
            )
            assert all(
                behind[0] > ahead[1] for ahead, behind in zip(ends, islice(ends, 1, None), strict=False)
            )


def test_simulate_writes_a_clip_folder_and_spares_a_real_one(tmp_path, capsys):
    assert main(["simulate", str(tmp_path), "--seconds", "2", "--scene", "busy"]) == 0
    assert len(load_site(tmp_path / "site.toml").lanes) == 4
    assert json.loads((tmp_path / "source.json").read_text())["fps"] == 30
    assert len(list(csv.DictReader((tmp_path / "truth.csv").read_text().splitlines()))) == len(
        SCENES["busy"](0, 2).crossings()
    )

    (tmp_path / "source.json").write_text("{}")
    assert main(["simulate", str(tmp_path), "--seconds", "1"]) == 2
    assert "not from a simulation" in capsys.readouterr().err
