"""A simulated doorway, through the commands that a user types."""

import csv
import re
from collections import Counter

import cv2
import numpy as np
from playwright.sync_api import expect

from edge.broker import parse_broker
from edge.central.collector import Session
from edge.central.service import Centre
from edge.central.store.database import Database
from edge.central.web.server import open_listener
from edge.people.outputs import open_outputs
from edge.people.pictures import IN_BGR, OUT_BGR, SIDE_PX
from edge.sensors import open_sensor
from tests.support.browser import chromium, open_page
from tests.support.mosquitto import Mosquitto, wait_until
from tests.support.walkers import down, scripted, up


def test_a_doorway_s_counts_reach_the_report_and_the_dashboard(tmp_path, monkeypatch, roadedge):
    monkeypatch.chdir(tmp_path)
    scene = "--mode", "people", "--scene", "doorway", "--seconds", "30", "--seed", "2"
    assert roadedge("simulate", ".", *scene)[0] == 0
    crossings = csv.DictReader((tmp_path / "truth.csv").read_text().splitlines())
    truth = Counter(
        row["lane"] for row in crossings if float(row["first_s"]) > 0 and float(row["last_s"]) < 30
    )
    assert min(truth["in"], truth["out"]) >= 3

    def reported():
        rows = csv.DictReader(roadedge("report", "--db", "centre.db", "--format", "csv")[1].splitlines())
        return {row["lane"]: int(row["count"]) for row in rows if row["lane"] in truth}

    with (
        Mosquitto(tmp_path / "broker") as broker,
        Database("centre.db", create=True) as database,
        open_listener("127.0.0.1:0", None) as listener,
        Centre(database, listener, Session(parse_broker(broker.url), "centre", None)),
    ):
        wait_until(lambda: " as centre " in broker.log.read_text(), what="the collector to connect")
        options = "--broker", broker.url, "--start", "2026-06-01T09:00:00Z", "--results", "results"
        assert roadedge("replay", "clip.mp4", "--site", "site.toml", *options)[0] == 0
        wait_until(lambda: reported() == truth, what=f"a report of {truth}")
        with chromium() as browser, open_page(browser) as page:
            page.goto(f"{listener.url}site?name=doorway")
            for direction, count in truth.items():
                label = page.locator(".label", has_text=re.compile(f"^{direction.title()}$"))
                expect(page.locator(".tile", has=label).locator(".value")).to_have_text(str(count))
    assert sorted(path.name for path in (tmp_path / "results").iterdir()) == ["dwell.png", "trails.png"]


def test_trails_show_each_way_and_dwell_shows_where_somebody_stood(tmp_path):
    scene = scripted(
        [(1, -1.5, 3.5), (2.5, -1.5, 1.5), (12.5, -1.5, 1.5), (16, -1.5, -3.5)], up(1.5), down(0)
    )
    sensor = open_sensor(scene.site)
    with open_outputs(scene.site, sensor, tmp_path) as outputs:
        for frame in scene.frames():
            outputs.add(frame, sensor.step(frame))
        outputs.add(None, sensor.finish())
    trails, dwell = (
        cv2.imread(str(tmp_path / name))[:SIDE_PX].astype(int) for name in ("trails.png", "dwell.png")
    )
    ins, outs = (
        np.nonzero(np.abs(trails - colour).max(axis=2) < 50)[1] / SIDE_PX for colour in (IN_BGR, OUT_BGR)
    )
    assert ins.min() < 0.3 < 0.45 < ins.max() < 0.6
    assert 0.7 < np.median(outs) < 0.85
    hottest = np.unravel_index(dwell.sum(axis=2).argmax(), dwell.shape[:2])
    assert np.abs(np.array(hottest) / SIDE_PX - 0.23).max() < 0.07
    assert 9.5 < outputs.dwell.seconds.max() < 11.5
