"""A month's report and both pages, beside counting the same month from its raw messages."""

import time
from collections import Counter
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from statistics import median

import httpx
import msgspec
import sqlalchemy as sa

from benchmarks.centre.filling import BUSY_SITE, MONTH_DAYS
from benchmarks.centre.process import running_centre
from edge.central.store.database import Database
from edge.central.store.events import Selection, read_all
from edge.central.store.schema import streams, summaries
from edge.central.store.sites import find_sites
from tests.support.browser import chromium, open_page

REPEATS = 5
# Playwright's own waiting looks as seldom as twice a second, which would be timed too.
WHEN_DRAWN = """async (selector) => {
    while (!document.querySelector(selector)) await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
}"""


def time_answers(database: Database, url: str) -> None:
    with database.reading() as connection:
        vehicles = connection.scalar(sa.select(sa.func.sum(summaries.c["count"])))
        messages = connection.scalar(sa.select(sa.func.sum(streams.c.stored)))
        (site,) = find_sites(connection, [BUSY_SITE])
    size = f", {Path(url).stat().st_size / messages:.0f} bytes each" if Path(url).exists() else ""
    print(f"Stored: {vehicles:,} vehicles in {messages:,} messages{size}")

    began_s = time.process_time()
    bodies = map(msgspec.json.decode, read_all(database, Selection(site.id, type="vehicle")))
    counted = Counter((one["time"][:13], one["lane"]) for one in bodies).total()
    peer_s = time.process_time() - began_s
    print(f"Peer: the busy site's {counted:,} vehicles, counted from raw messages, {peer_s:.2f} processor s")

    month = f"api/v1/report?site={BUSY_SITE}&from={date.today() - timedelta(MONTH_DAYS - 1)}&speed_limit=80"
    with running_centre("--db", url) as centre, chromium() as browser, open_page(browser) as page:

        def fetch(path: str) -> Callable[[], object]:
            return lambda: client.get(path).raise_for_status()

        def visit(path: str, last_drawn: str) -> Callable[[], object]:
            return lambda: (page.goto(centre.url + path), page.evaluate(WHEN_DRAWN, last_drawn))

        jobs = {
            "month by 15 minutes and lane, JSON": fetch(month),
            "month by 15 minutes and lane, CSV": fetch(f"{month}&format=csv"),
            "month by 5 minutes and lane, CSV": fetch(f"{month}&bin=5&format=csv"),
            "month by 15 minutes and lane, XLSX": fetch(f"{month}&format=xlsx"),
            "fleet page in Chromium": visit("", "#sites tr"),
            "site page in Chromium, week": visit(f"site?name={BUSY_SITE}", "#heat td"),
            "site page in Chromium, month": visit(f"site?name={BUSY_SITE}&days=30", "#heat td"),
        }
        print(f"{f'Median of {REPEATS}':38}{'wall s':>8}{'centre s':>10}{'peer / centre':>15}")
        with httpx.Client(base_url=centre.url, trust_env=False, timeout=600) as client:
            for name, job in jobs.items():
                took = []
                for _ in range(REPEATS):
                    began = centre.clocks()
                    job()
                    took.append(centre.since(began))
                wall_s, processor_s = map(median, zip(*took, strict=True))
                print(f"{name:38}{wall_s:8.2f}{processor_s:10.2f}{peer_s / max(processor_s, 0.01):15.1f}")
        print(f"The centre's memory: {centre.memory_mb:.0f} MB")
