"""The set-up page served in this process, and a pointer that works in the site's pixels."""

import threading
from contextlib import contextmanager

from edge.setup.draft import read_draft
from edge.setup.page.feed import Feed
from edge.setup.page.server import SetupServer
from edge.setup.page.workbench import Workbench


@contextmanager
def serving(feed: Feed, path, listen="127.0.0.1:0"):
    with feed, SetupServer(listen) as server:
        server.bench = Workbench(feed, path, read_draft(path, "high-street", feed.size))
        thread = threading.Thread(target=server.serve_forever, args=(0.05,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()


def on_screen(page, point):
    script = "([x, y]) => new DOMPoint(x, y).matrixTransform(stage.getScreenCTM()).toJSON()"
    place = page.evaluate(script, [float(value) for value in point])
    return place["x"], place["y"]


def place_of(page, name):
    """Where a handle is, in the site's pixels."""
    handle = page.locator(f'circle[data-name="{name}"]')
    return float(handle.get_attribute("cx")), float(handle.get_attribute("cy"))


def drag(page, name, to, *, finger=False):
    """Drag a handle to a pixel of the site, as exactly as whole pixels of the screen allow."""
    start, end = ([round(value) for value in on_screen(page, point)] for point in (place_of(page, name), to))
    path = [start, [start[0] + 8, start[1] + 8], end]
    if finger:
        touch(page, [[point] for point in path])
        return
    page.mouse.move(*start)
    page.mouse.down()
    for point in path[1:]:
        page.mouse.move(*point)
    page.mouse.up()


def touch(page, moments):
    """Real touch events: each moment lists where the fingers are on the screen."""
    device = page.context.new_cdp_session(page)
    kinds = ["touchStart"] + ["touchMove"] * (len(moments) - 1) + ["touchEnd"]
    for kind, fingers in zip(kinds, [*moments, []], strict=True):
        points = [{"x": x, "y": y, "id": number} for number, (x, y) in enumerate(fingers)]
        device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    device.detach()
