import csv
import json

import cv2
import numpy as np
import pytest
from msgspec.structs import replace

from edge.aerial.outputs import open_outputs
from edge.aerial.sensor import AerialSensor
from edge.cli import main
from edge.site import Gate
from edge.site_writer import site_to_toml
from tests.support.yard import SITE, Car, film

GATES = Gate(name="=Süd, 1", line=((60, 0), (60, 128))), Gate(name="east", line=((260, 0), (260, 128)))
CARS = [
    Car(lambda time_s: 10 * time_s - 3, 6),
    Car(lambda time_s: 70 - 9 * time_s, 18, (230, 230, 230), 10, 2.5),
    Car(lambda time_s: 8 * time_s - 40, 11, (170, 70, 30)),
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flight")
    (folder / "frames").mkdir()
    for frame in film(CARS, 9):
        cv2.imwrite(str(folder / "frames" / f"{frame.index}.bmp"), frame.bgr())
    (folder / "site.toml").write_text(site_to_toml(replace(SITE, gates=GATES)), encoding="utf-8")
    options = {
        "--site": "site.toml",
        "--events": "events.jsonl",
        "--tracks": "tracks.txt",
        "--results": "out",
    }
    words = [word for option, name in options.items() for word in (option, str(folder / name))]
    assert main(["replay", str(folder / "frames"), "--fps", "5", *words]) == 0
    return folder


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_turns_are_counted_from_gate_to_gate_and_names_stay_text(results):
    south = "'=Süd, 1"
    assert [tuple(row.values())[1:] for row in rows(results / "out/turns.csv")] == [
        (south, south, "0", "0", "0", "0"),
        (south, "east", "1", "1", "0", "0"),
        (south, "", "1", "1", "0", "0"),
        ("east", south, "1", "0", "1", "0"),
        ("east", "east", "0", "0", "0", "0"),
    ]


def test_each_vehicle_has_a_message_a_row_a_path_and_boxes(results):
    messages = [
        json.loads(line) for line in (results / "events.jsonl").read_text(encoding="utf-8").splitlines()
    ]
    assert sorted(one["mean_speed_kmh"] for one in messages) == pytest.approx([28.8, 32.4, 36], abs=1)
    numbers = {str(one["track"]) for one in messages}
    assert {row["track"] for row in rows(results / "out/vehicles.csv")} == numbers
    assert {row["track"] for row in rows(results / "out/paths.csv")} == numbers
    assert {line.split(",")[1] for line in (results / "tracks.txt").read_text().splitlines()} == numbers


def test_a_row_of_a_path_says_where_the_vehicle_was(results):
    (row,) = (
        row
        for row in rows(results / "out/paths.csv")
        if row["offset_s"] == "4.000" and row["heading_deg"] == "270"
    )
    measured = [
        float(row[key]) for key in ("x_m", "y_m", "speed_kmh", "acceleration_m_s2", "length_m", "width_m")
    ]
    assert measured == pytest.approx([34, 7.6, 32.4, 0, 10, 2.5], abs=0.4)


def test_the_picture_colours_each_path_by_its_speed(results):
    picture = cv2.imread(str(results / "out/paths.png"))
    scale = picture[-38, 16:272].astype(int)  # from 0 to 40 km/h
    for y_m, speed_kmh in ((6, 36), (18, 32.4)):
        drawn = picture[round(y_m * 24) - 45 : round(y_m * 24) + 45, 800].astype(int)
        colour = drawn[np.ptp(drawn, axis=1).argmax()]
        assert np.abs(scale - colour).sum(axis=1).argmin() * 40 / 255 == pytest.approx(speed_kmh, abs=1.5)


def test_an_interrupted_run_leaves_earlier_results_as_they_were(tmp_path):
    (tmp_path / "paths.csv").write_text("earlier")
    with pytest.raises(KeyboardInterrupt), open_outputs(SITE, AerialSensor(SITE), tmp_path):
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"paths.csv": "earlier"}
