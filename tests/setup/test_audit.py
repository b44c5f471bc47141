import json
import os

import cv2
import numpy as np
import pytest
from playwright.sync_api import expect

from edge.cli import main
from edge.frame import NS_PER_S, Frame
from edge.setup.audit.slices import COLUMNS_A_SECOND, Slicer
from tests.support.boards import SITE, SITE_TOML, write_blinks
from tests.support.browser import open_page

NAME = "=<b>&"


def event(seq, offset_s, lane="1", stream="a"):
    envelope = {
        "type": "vehicle",
        "site": "s",
        "stream": stream,
        "seq": seq,
        "time": "",
        "clock_synced": False,
    }
    unmeasured = dict.fromkeys(("class", "speed_kmh", "speed_sigma_kmh", "length_m"))
    return json.dumps(envelope | unmeasured | {"offset_s": offset_s, "lane": lane, "wrong_way": False}) + "\n"


@pytest.fixture
def audit(tmp_path, monkeypatch, capsys):
    """Audits three given counts on a recording of 40 s, and returns the exit status and all output."""
    monkeypatch.chdir(tmp_path)
    write_blinks(tmp_path / "clip.mp4", 400)
    (tmp_path / "site.toml").write_text(SITE_TOML.replace('"2"', f'"{NAME}"'))
    (tmp_path / "events.jsonl").write_text(event(1, 5) + event(2, 12, NAME) * 2 + event(3, 35))

    def audit(*options):
        status = main(["audit", "clip.mp4", "--site", "site.toml", "--events", "events.jsonl", *options])
        return status, " ".join(" ".join(capsys.readouterr()).split())

    return audit


def test_a_slice_shows_each_lane_at_its_time_and_a_gap_as_black():
    slicer = Slicer(SITE)
    for tenth in (*range(330), *range(380, 400)):
        luma = np.full((72, 128), 100, np.uint8)
        luma[:, 70:95] = 250 if 310 <= tenth < 320 else 100
        slicer.add(Frame(luma, tenth * NS_PER_S // 10, tenth))
    first, second = slicer.finish()
    one, other = (cv2.imdecode(np.frombuffer(jpeg, np.uint8), cv2.IMREAD_GRAYSCALE) for jpeg in second.jpegs)
    assert (first.seconds, second.start_s, second.seconds) == (30, 30, pytest.approx(10, abs=0.1))
    assert np.flatnonzero(other[28] > 180)[[0, -1]] / COLUMNS_A_SECOND == pytest.approx([1, 2], abs=0.11)
    assert (int(one[28].max()), int(one[28, 5 * COLUMNS_A_SECOND])) == pytest.approx((100, 0), abs=15)


def test_a_simulated_road_agrees_with_its_truth(browser, clip, tmp_path, capsys):
    site, truth, out = clip.with_name("site.toml"), clip.with_name("truth.csv"), tmp_path / "audit.html"
    assert main(["audit", *map(str, (clip, "--site", site, "--manual", truth, "--out", out))]) == 0
    manual, counted, missed, extra = map(int, capsys.readouterr().out.split()[-5:-1])
    assert manual > 20
    assert missed + extra <= 0.15 * manual
    with open_page(browser) as page:
        page.set_content(out.read_text())
        expect(page.locator("output")).to_have_text(f"{counted} counted, {extra} extra, {missed} missed")
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=f"{folder}/audit.png", full_page=True)


def test_corrections_by_eye_come_back_as_a_manual_count(browser, audit, tmp_path):
    assert audit() == (0, f"Lane Counted 1 2 {NAME} 1 all 3 Wrote audit.html. Open it in a browser.")
    with open_page(browser) as page:
        page.goto((tmp_path / "audit.html").as_uri())
        expect(page.locator("section b").nth(1)).to_have_text(NAME)
        page.locator('i[data-s="35.00"]').click()
        page.locator(".band img").nth(1).click()
        expect(page.locator("output")).to_have_text("3 counted, 1 extra, 1 missed")
        with page.expect_download() as download:
            page.get_by_role("button").click()
        download.value.save_as(tmp_path / "manual.csv")
    assert f'"\'{NAME}"' in (tmp_path / "manual.csv").read_text()
    assert f"1 1 2 0 1 +100.0% {NAME} 2 1 1 0 -50.0% all 3 3 1 1 0.0%" in audit("--manual", "manual.csv")[1]


def test_totals_by_time_of_day(audit, tmp_path):
    (tmp_path / "manual.csv").write_text("Start;Lane 1\n08:00:00;1\n08:00:20;2\n")
    _, output = audit("--manual", "manual.csv", "--start", "2026-06-01T08:00:00+02:00")
    assert "08:00:00–08:00:20 1 1 1 - - 0.0% 08:00:20–08:00:40 1 2 1 - - -50.0%" in output


@pytest.mark.parametrize(
    ("events", "options", "message"),
    [
        (event(1, 5, "9"), (), "line 1: the site has no lane '9'"),
        (event(1, 5) + event(1, 5, stream="b"), (), "line 2: a second replay begins"),
        (event(1, 500), (), "past the recording's end"),
        ("time,lane", (), "is not a message"),
        ("", ("--out", "site.toml"), "is also an input"),
    ],
)
def test_bad_input_leaves_the_last_page_as_it_was(audit, tmp_path, events, options, message):
    (tmp_path / "events.jsonl").write_text(events)
    (tmp_path / "audit.html").write_text("before")
    status, output = audit(*options)
    assert (status, message in output, (tmp_path / "audit.html").read_text()) == (2, True, "before")
