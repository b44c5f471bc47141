"""From the broker into the database. A message is acknowledged only after its commit."""

import logging
import threading
import time

from edge.central.intake import Rejected, from_broker
from edge.central.store.database import Database, DatabaseError, now_ms
from edge.central.store.holes import sweep
from edge.central.store.writer import Writer
from edge.central.subscription import BrokerError, RefusalError, Session, Subscription, subscribe
from edge.messages import encode, topic

SWEEP_EVERY_S = 1.0
FIRST_RETRY_S, LONGEST_RETRY_S = 0.25, 10.0
# A board gone wrong must not fill the log.
WARN_EVERY_S = 60

log = logging.getLogger(__name__)


class Collector:
    """`problem` says why nothing is being collected, and is None while all is well."""

    def __init__(self, database: Database, session: Session) -> None:
        self._database, self._session = database, session
        self._writer = Writer(database, live=True)
        self._subscription: Subscription | None = None
        self._sweep_at = self._warn_at = 0.0
        self.receipt = self._writer.receipt
        self.resend_requests = 0
        self.problem: str | None = None

    def connect(self) -> None:
        """A refusal is raised. A broker that is merely away is left to `run`."""
        try:
            self._subscription = subscribe(self._session)
        except RefusalError:
            raise
        except BrokerError as error:
            self._note(error)

    def run(self, stop: threading.Event) -> None:
        """Collect until told to stop, through any outage of the broker or the database."""
        retry_s = 0.0
        while not stop.wait(retry_s):
            try:
                self._subscription = self._subscription or subscribe(self._session)
                self._collect(self._subscription)
                self._ask_again(self._subscription)
            except (BrokerError, DatabaseError) as error:
                self._note(error)
                self.close()
                retry_s = min(max(FIRST_RETRY_S, 2 * retry_s), LONGEST_RETRY_S)
            else:
                if self.problem:
                    log.info("collecting from %s", self._session.broker)
                self.problem, retry_s = None, 0
        self.close()

    def close(self) -> None:
        if self._subscription:
            self._subscription.close()
        self._subscription = None

    def _collect(self, subscription: Subscription) -> None:
        batch = subscription.receive()
        # An empty message on the other topics only clears what the broker retains.
        arrivals = [
            from_broker(one.topic, one.payload, retained=one.retained)
            for one in batch
            if one.payload or one.topic.endswith("/events")
        ]
        self._writer.store(arrivals)
        subscription.acknowledge(batch)
        refused = next((one for one in arrivals if isinstance(one, Rejected)), None)
        if refused and time.monotonic() >= self._warn_at:
            self._warn_at = time.monotonic() + WARN_EVERY_S
            log.warning(
                "set aside on %r: %r. See /api/v1/rejected.", refused.source[:300], refused.reason[:300]
            )

    def _ask_again(self, subscription: Subscription) -> None:
        if time.monotonic() < self._sweep_at:
            return
        for site, request in sweep(self._database, now_ms()):
            subscription.publish(topic(site, "resend"), encode(request))
            self.resend_requests += 1
        self._sweep_at = time.monotonic() + SWEEP_EVERY_S

    def _note(self, error: Exception) -> None:
        if str(error) != self.problem:
            log.warning("%s Trying again.", error)
        self.problem = str(error)
