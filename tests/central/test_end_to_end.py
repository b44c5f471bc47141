"""Boards' real outboxes, real Mosquitto as it comes, and centres as processes that are killed."""

import random
import subprocess
import sys
from collections import Counter
from contextlib import ExitStack

import msgspec
import sqlalchemy as sa

from edge.broker import parse_broker
from edge.central.store.database import Database
from edge.central.store.schema import events
from edge.demo.traffic import Place
from edge.device.delivery import Delivery
from edge.messages import VehicleMessage
from edge.site import Site
from tests.central.samples import report_of
from tests.support.mosquitto import Mosquitto, wait_until

BOARDS, MESSAGES, ROUNDS = 4, 20_000, 5
PER_ROUND = MESSAGES // BOARDS // ROUNDS


class CentreProcess:
    def __init__(self, log, *options):
        self._command = [sys.executable, "-m", "edge", "central", "--listen", "127.0.0.1:0", *options]
        self._log, self._process = log, None

    def start(self):
        with self._log.open("w") as log:
            self._process = subprocess.Popen(self._command, stderr=log)
        wait_until(lambda: "Dashboard at" in self._log.read_text() or self._process.poll() is not None, 120)
        assert self._process.poll() is None, self._log.read_text()

    def kill(self):
        self._process.kill()
        self._process.wait()


def drafts_of(name):
    place = Place(name, ("1", "2"), 3000, 60)
    drafts = [draft for minute in range(90) for draft in place.minute(1_780_300_800_000 + 60_000 * minute)]
    return drafts[: MESSAGES // BOARDS]


def test_each_message_is_stored_once_through_kills_and_broker_restarts(any_url, tmp_path):
    chance = random.Random(5)
    drafts = {f"site-{number}": drafts_of(f"site-{number}") for number in range(BOARDS)}
    group = ["--group", "centres"] if any_url.startswith("postgres") else []
    with ExitStack() as stack:
        broker = stack.enter_context(Mosquitto(tmp_path / "broker"))
        database = stack.enter_context(Database(any_url, create=True))
        centres = [
            CentreProcess(
                tmp_path / f"{name}.log", "--broker", broker.url, "--db", any_url, "--client-id", name, *group
            )
            for name in (["one", "two"] if group else ["one"])
        ]
        for centre in centres:
            centre.start()
            stack.callback(centre.kill)
        boards = {
            name: stack.enter_context(
                Delivery(Site(name=name, frame_size=(64, 64)), parse_broker(broker.url), tmp_path / name)
            )
            for name in drafts
        }

        def stored():
            with database.reading() as connection:
                return connection.scalar(sa.select(sa.func.count()).select_from(events))

        for round_ in range(ROUNDS):
            before, victim = stored(), chance.choice(centres)
            if round_ == 1:  # for a whole round, which overflows the broker's queue
                victim.kill()
            for name, board in boards.items():
                for draft in drafts[name][round_ * PER_ROUND :][:PER_ROUND]:
                    board.send(draft)
                board.flush()
            if round_ != 1:
                target = before + chance.randrange(1, 1500)
                wait_until(lambda: stored() >= target, 120, "messages to flow")  # noqa: B023
                victim.kill()
            if round_ in (2, 4):
                broker.stop(kill=True)
                broker.start()
            wait_until(
                lambda: not any(board.backlog for board in boards.values()), 120, "the outboxes to empty"
            )
            victim.start()
        wait_until(lambda: stored() == MESSAGES, 300, "the holes to be filled")

        assert "messages are being dropped" in broker.log.read_text()
        with database.reading() as connection:
            found = map(msgspec.json.decode, connection.scalars(sa.select(events.c.body)))
            assert Counter((one["site"], one["seq"], one["time"]) for one in found) == Counter(
                (name, seq, draft.time) for name in drafts for seq, draft in enumerate(drafts[name], 1)
            )
        for name, sent in drafts.items():
            assert report_of(database, name).total.count == sum(
                isinstance(one, VehicleMessage) for one in sent
            )
