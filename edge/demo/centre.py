"""The demo's centre, on a database that lasts as long as the demo. It needs the `central` extra."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from paho.mqtt.enums import MQTTProtocolVersion

from edge.broker import Broker
from edge.central.service import Centre
from edge.central.store.database import Database
from edge.central.subscription import Session
from edge.central.web.app import Showcase
from edge.central.web.server import open_listener
from edge.demo.history import making_history
from edge.demo.road import Road
from edge.errors import RoadedgeError

USUAL_PORT = 8080
NOTICE = "Demo: all of this is simulated. The ring road is counted live from drawn video; history is made up."


@contextmanager
def demo_centre(broker: Broker, road: Road, port: int | None) -> Iterator[str]:
    """Gives the dashboard's address. Without a port it takes the usual one, or else any that is free."""
    with ExitStack() as stack:
        try:
            listener = stack.enter_context(open_listener(str(USUAL_PORT if port is None else port), None))
        except RoadedgeError:
            if port is not None:
                raise RoadedgeError(f"--port {port}: cannot be listened on. Choose another.") from None
            listener = stack.enter_context(open_listener("0", None))
        path = f"{stack.enter_context(tempfile.TemporaryDirectory(prefix='roadedge-demo-'))}/demo.db"
        database = stack.enter_context(Database(path, create=True))
        session = Session(broker, "roadedge-demo-centre", protocol=MQTTProtocolVersion.MQTTv311)
        stack.enter_context(
            Centre(database, listener, session, Showcase(NOTICE, road.site.name, road.picture))
        )
        stack.enter_context(making_history(path, road.site))
        yield f"{listener.url}site?name={road.site.name}"
