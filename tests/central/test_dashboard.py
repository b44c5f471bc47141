import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from edge.central.store.database import now_ms
from edge.messages import format_time
from tests.central.samples import FORMULA, SCRIPT, Board, at, store, tell
from tests.support.browser import PHONE, chromium, open_page

EIGHT = "2025-06-02T08:00"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    with open_page(browser, timezone_id="Asia/Tokyo") as page:
        yield page


@pytest.fixture
def url(serve, database):
    return serve(database)


def tile(page, label):
    return page.locator(".tile", has=page.locator(".label", has_text=re.compile(f"^{label}$"))).locator(
        ".value"
    )


def plotted(page):
    return page.evaluate("Chart.getChart('volume').data.datasets.map(({label, data}) => [label, data])")


def test_an_empty_centre_says_what_to_do_until_the_first_site_comes(page, url, database):
    page.goto(url)
    expect(page.get_by_role("heading", name="No sites yet")).to_be_visible()
    tell(database, "a40", "status", Board().status())
    page.get_by_role("link", name="a40").click()
    expect(page.get_by_text("Nothing was counted in this period.")).to_be_visible()
    expect(page.get_by_text("Nothing has passed yet.")).to_be_visible()
    page.goto(f"{url}site?name=a41")
    expect(page.get_by_role("alert")).to_contain_text("Did you mean 'a40'?")


def test_the_fleet_page_shows_conditions_incidents_and_losses(page, url, database):
    healths = {
        "fine": {},
        "late": {"backlog": 900},
        "dark": {"can_see": False},
        "warm": {"temperature_c": 85},
    }
    for name, health in {**healths, "gone": {}}.items():
        tell(database, name, "status", Board(name).status(health=health, last_seq=3 * (name == "gone")))
    tell(database, "gone", "available", "offline")
    store(database, [Board("fine").incident(EIGHT, "stopped_vehicle", "start", "2")])
    page.goto(url)
    expect(page.locator("#sites .pill")).to_have_text(["Silent", "Blind", "Hot", "Behind", "Online"])
    expect(page.locator("#sites a")).to_have_text(["gone", "dark", "warm", "late", "fine"])
    expect(page.locator("#sites tr").first).to_contain_text("3 missing")
    expect(page.locator("#incidents")).to_contain_text("Stopped vehicle, lane 2")
    tile(page, "Hot").click()
    expect(page.locator("#sites a")).to_have_text(["warm"])


def test_a_sites_page_shows_its_figures_with_gaps_as_gaps(page, url, database):
    board = Board().traffic(EIGHT, 60, 120).traffic(at(EIGHT, hours=2), 60, 0)
    store(database, board.sent)
    tell(database, "a40", "status", board.status(timezone="Europe/London"))
    page.goto(f"{url}site?name=a40&from=2025-06-02&to=2025-06-02&limit=30&unit=mph")
    expect(tile(page, "Vehicles")).to_have_text("120")
    expect(tile(page, "85th percentile speed")).to_have_text("31.1mph")
    expect(tile(page, "Over 30 mph")).to_have_text("100.0%")
    expect(tile(page, "Daily average")).to_have_text("–")
    assert plotted(page) == [["Lane 1", [None] * 36 + [30] * 4 + [None] * 4 + [0] * 4 + [None] * 48]]
    cells = page.locator("#heat tbody tr").last.locator("td")
    assert [cells.nth(hour).get_attribute("title")[-9:] for hour in (9, 10, 11)] == [
        *("9:00: 120", " not seen", " 11:00: 0")
    ]
    expect(page.locator("#heat tbody tr").last.locator("td.hatched")).to_have_count(22)
    page.get_by_role("button", name="By class").click()
    assert [(label, sum(filter(None, data))) for label, data in plotted(page)] == [
        *[("Small", 120), ("Large", 0), ("Two-wheeler", 0)]
    ]
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").first.click()
    assert (
        "a40,2025-06-02T09:00:00+01:00,2025-06-02T09:15:00+01:00,1,,30," in download.value.path().read_text()
    )


def test_a_vehicle_appears_without_a_reload_even_behind_a_token(browser, serve, database):
    board = Board()
    store(database, [board.vehicle(format_time(now_ms() - 9000)[:-1], speed_kmh=41)], now_ms())
    with open_page(browser, http_credentials={"username": "me", "password": "open sesame"}) as page:
        page.goto(serve(database, "open sesame") + "site?name=a40")
        expect(page.locator("#live-state")).to_have_text("Listening")
        store(database, [board.vehicle(format_time(now_ms())[:-1], "2", 87.4, "large")], now_ms())
        expect(page.locator("#live li")).to_have_text(
            [re.compile("Lane 2Large87 km/h"), re.compile("41 km/h")]
        )


def test_people_and_aerial_sites_are_shown_in_their_own_terms(page, url, database):
    people, drone = Board("steps"), Board("junction")
    for direction in ("in", "in", "out"):
        people.message("person", EIGHT, direction=direction, speed_kmh=None)
    drone.message("track", EIGHT, track=4, from_gate="north", to_gate="east", mean_speed_kmh=30)
    store(database, people.sent + drone.sent)
    page.goto(f"{url}site?name=steps")
    expect(tile(page, "In")).to_have_text("2")
    expect(page.get_by_text("No speeds were measured")).to_be_visible()
    page.goto(f"{url}site?name=junction")
    expect(page.locator("#totals tbody th")).to_have_text(["north to east", "All"])


def test_names_stay_text_and_fit_a_phone_in_the_dark(browser, url, database):
    board = Board(SCRIPT).traffic(EIGHT, 5, 5, SCRIPT).traffic(EIGHT, 5, 5, FORMULA)
    board.incident(EIGHT, SCRIPT, "start", SCRIPT)
    store(database, board.sent)
    tell(database, SCRIPT, "status", board.status(version=SCRIPT, health={"problems": [SCRIPT]}))
    with open_page(browser, viewport=PHONE, color_scheme="dark") as page:
        for path, places in [
            ("", ["#sites", "#incidents"]),
            (
                f"site?{urlencode({'name': SCRIPT, 'from': EIGHT[:10], 'to': EIGHT[:10]})}",
                ["h1", "#live", "#totals", "#volume-legend", "#board", "#incidents"],
            ),
        ]:
            page.goto(url + path)
            for place in places:
                expect(page.locator(place)).to_contain_text(SCRIPT)
            assert page.locator("main script, main img[src=x]").count() == 0
            assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
            expect(page.locator("body")).to_have_css("background-color", "rgb(13, 19, 25)")
