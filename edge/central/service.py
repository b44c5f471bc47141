"""The running centre: a collector and a web server, side by side."""

import threading
from collections.abc import Callable

from edge.central.collector import Collector
from edge.central.store.database import Database
from edge.central.subscription import Session
from edge.central.web.app import Showcase, make_app
from edge.central.web.server import Listener, WebServer
from edge.errors import RoadedgeError


class Centre:
    """A context manager. Entering it fails if the broker refuses the login; outages are sat out."""

    def __init__(
        self,
        database: Database,
        listener: Listener,
        session: Session | None,
        showcase: Showcase | None = None,
    ) -> None:
        self._stop = threading.Event()
        self._threads: list[threading.Thread] = []
        self.collector = Collector(database, session) if session else None
        self._web = WebServer(make_app(database, self.collector, self._stop, showcase), listener)

    def __enter__(self) -> "Centre":
        if collector := self.collector:
            collector.connect()
            self._start("collector", lambda: collector.run(self._stop))
        self._start("web server", self._web.serve)
        return self

    def __exit__(self, *failure: object) -> None:
        self._stop.set()
        self._web.stop()
        for thread in self._threads:
            thread.join()

    def wait(self, stop: threading.Event) -> None:
        """Run until told to stop, or fail if a part ends: a dashboard must not outlive its collector."""
        while not stop.wait(0.2):
            if ended := [thread.name for thread in self._threads if not thread.is_alive()]:
                raise RoadedgeError(
                    f"the {ended[0]} has stopped, for the reason above. Start the centre again."
                )

    def _start(self, name: str, work: Callable[[], None]) -> None:
        self._threads.append(threading.Thread(target=work, name=name, daemon=True))
        self._threads[-1].start()
