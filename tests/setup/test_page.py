"""The set-up page in real Chromium. With SCREENSHOTS set to a folder, pictures of it are left there."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from edge.cameras.recording import Recording
from edge.sensors import open_sensor
from edge.setup.page.feed import Feed
from edge.site import load_site
from tests.support.boards import SITE_TOML, write_blinks
from tests.support.browser import PHONE, open_page
from tests.support.scoring import observe, score
from tests.support.setup_page import drag, on_screen, place_of, serving, touch


def photograph(page, name):
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"))


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def save(page, path):
    press(page, "Save")
    expect(page.locator("#saved")).to_have_text(f"Saved in {path.name}")
    return load_site(path)


@pytest.fixture
def still(tmp_path):
    """A recording of 128×72 without traffic."""
    return Feed.of_recording([write_blinks(tmp_path / "still.mp4", 20)], None)


def test_from_a_recording_to_true_speeds_by_pointer_alone(browser, scene, clip, tmp_path):
    path = tmp_path / "site.toml"
    with serving(Feed.of_recording([clip], None), path) as server, open_page(browser) as page:
        page.goto(server.url)
        expect(page.locator("#finding")).to_have_text(re.compile("^(?!Finding|Watching)."), timeout=300_000)
        assert "Found 4 lanes" in page.inner_text("#finding")
        photograph(page, "desktop-draw")
        press(page, "Speed")
        press(page, "Dashes")
        page.get_by_label("Usual markings").select_option(label="UK, over 40 mph: 2 m dash, 7 m gap")
        page.get_by_label("From A to B").select_option("2")
        dashed = scene.street.lanes[0].middle_m + scene.street.lanes[0].width_m / 2
        drag(page, "A", scene.lens.project((dashed, -9, 0)))
        drag(page, "B", scene.lens.project((dashed, 9, 0)))
        expect(page.locator("#latest td").last).to_contain_text("km/h")
        assert page.locator(".grid").count() > 20
        expect(page.locator("#advice")).to_have_text("No warnings for this site.")
        photograph(page, "desktop-speed")
        press(page, "Try it")
        expect(page.locator("#latest td").last).to_contain_text("km/h")
        page.wait_for_selector(".box.counted", state="attached")
        photograph(page, "desktop-try")
        site = save(page, path)

    with Recording([clip]) as recording:
        seen = observe(open_sensor(site), recording)
    result = score(seen, scene.crossings(), scene.seconds)
    errors = [one.speed_kmh / true.speed_kmh - 1 for true, one in result.pairs]
    print(f"{result}; speed errors: median {np.median(errors):+.1%}, worst {np.abs(errors).max():.1%}")
    assert len(errors) >= 0.8 * result.crossings
    assert abs(np.median(errors)) < 0.025
    assert result.speeds_within(0.05) >= 0.95


def test_a_finger_draws_lanes_and_measures_four_points(browser, scene, clip, tmp_path):
    path = tmp_path / "site.toml"
    path.write_text(clip.with_name("site.toml").read_text().partition("[ground]")[0])
    phone = {"viewport": PHONE, "has_touch": True, "is_mobile": True, "device_scale_factor": 2}
    with serving(Feed.of_recording([clip], None), path) as server, open_page(browser, **phone) as page:
        page.goto(server.url)
        drag(page, "line 0 0", (140, 215), finger=True)
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        photograph(page, "phone-draw")
        press(page, "Speed")
        press(page, "Four points")
        expect(page.locator("#advice")).to_contain_text("give the distances")
        corners = [(-7, -6, 0), (7, -6, 0), (7, 18, 0), (-7, 18, 0)]
        for name, corner in zip("DCBA", corners[::-1], strict=True):
            drag(page, name, scene.lens.project(corner), finger=True)
        page.get_by_label("A to B (m)").fill("14")
        page.get_by_label("B to C (m)").fill("24")
        expect(page.locator("#latest td").last).to_contain_text("km/h")
        photograph(page, "phone-speed")
        site = save(page, path)
        before = np.subtract(on_screen(page, (100, 0)), on_screen(page, (0, 0)))[0]
        touch(page, [[(180 - apart, 250), (200 + apart, 250)] for apart in (10, 20, 30)])
        after = np.subtract(on_screen(page, (100, 0)), on_screen(page, (0, 0)))[0]
    assert after == pytest.approx(2 * before, rel=0.05)
    assert site.count_line[0] == pytest.approx((140, 215), abs=2)
    near, far = site.ground.to_metres(scene.lens.project([(0, 0, 0), (0, 10, 0)]))
    assert np.hypot(*(far - near)) == pytest.approx(10, rel=0.05)


def test_lanes_are_bent_flipped_named_and_undone_and_the_file_keeps_its_comments(browser, still, tmp_path):
    path = tmp_path / "site.toml"
    path.write_text(f"# Outside number 12\n{SITE_TOML}\n[council]\nasset = 7\n")
    with serving(still, path) as server, open_page(browser, color_scheme="dark") as page:
        page.goto(server.url)
        drag(page, "2 right 0", (64, 4))
        drag(page, "bend left 0", (70, 30))
        drag(page, "2 left 1", (90, 60))
        press(page, "Undo")
        page.get_by_role("button", name="Flip").last.click()
        page.get_by_label("Name 2").fill("<b>bus</b>")
        photograph(page, "desktop-dark")
        assert page.locator("main b", has_text="bus").count() == 0
        one, other = save(page, path).lanes
    assert np.allclose(one.left, [(64, 4), (70, 30), (60, 71)], atol=0.3)
    assert (other.name, other.left, other.right) == ("<b>bus</b>", one.left[::-1], ((100, 71), (100, 0)))
    assert path.read_text().startswith("# Outside number 12\n")
    assert path.read_text().endswith("[council]\nasset = 7\n")


def test_without_traffic_the_page_says_so_and_lanes_are_drawn_by_hand(browser, still, tmp_path):
    path = tmp_path / "site.toml"
    with serving(still, path) as server, open_page(browser, timezone_id="Europe/Oslo") as page:
        page.goto(server.url)
        expect(page.locator("#finding")).to_contain_text("too little traffic")
        press(page, "Save")
        expect(page.locator("#fault")).to_have_text("Not saved. A road needs at least one lane.")
        assert not path.exists()
        press(page, "Add a lane")
        press(page, "Add on its left")
        drag(page, "1 right 0", (54, 14))
        site = save(page, path)
    assert (site.lanes[1].right, site.timezone) == (site.lanes[0].left, "Europe/Oslo")


def test_a_people_site(browser, still, tmp_path):
    path = tmp_path / "site.toml"
    with serving(still, path) as server, open_page(browser) as page:
        page.goto(server.url)
        page.get_by_label("Counts").select_option("people")
        drag(page, "line 0 0", (10, 40))
        drag(page, "person size", np.add(place_of(page, "person size"), (4, 6)))
        press(page, "Swap in and out")
        page.get_by_label("Mark an area").check()
        photograph(page, "desktop-people")
        site = save(page, path)
    assert (site.mode, site.lanes, len(site.area)) == ("people", (), 4)
    assert site.count_line[1] == pytest.approx((10, 40), abs=0.3)
    assert site.person_size == pytest.approx((12.6, 24), abs=0.3)


def test_an_aerial_site_needs_its_ruler_laid(browser, still, tmp_path):
    path = tmp_path / "site.toml"
    with serving(still, path) as server, open_page(browser) as page:
        page.goto(server.url)
        page.get_by_label("Counts").select_option("aerial")
        press(page, "Add a gate")
        page.get_by_label("Name 1").fill("north")
        expect(page.locator("#advice")).to_contain_text("Lay the ruler")
        press(page, "Speed")
        drag(page, "A", (14, 36))
        drag(page, "B", (114, 36))
        page.get_by_label("Its length").fill("12")
        site = save(page, path)
        photograph(page, "desktop-aerial")
    assert (site.mode, site.gates[0].name) == ("aerial", "north")
    assert site.metres_per_pixel == pytest.approx(0.12, rel=0.01)
