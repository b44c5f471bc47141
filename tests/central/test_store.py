import json
import random
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from edge.central.intake import Rejected
from edge.central.store import events, schema, writer
from edge.central.store.database import VERSION_TABLE, Database
from edge.central.store.incidents import open_incidents
from edge.errors import InputError, RoadedgeError
from tests.central.samples import Board, at, report_of, state_of, store
from tests.support.mosquitto import free_port

site_numbers = count()


def test_the_migrations_build_the_tables_that_the_code_uses(any_database):
    with any_database.reading() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, schema.metadata) == []
        assert context.get_current_revision() == schema.REVISION


def test_a_database_of_the_first_release_opens_whole(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as old:
        old.executescript(Path(__file__).with_name("database_v1.sql").read_text())
    with Database(str(tmp_path / "old.db")) as database:
        total = report_of(database).total
        assert (total.count, total.large, total.v85_kmh, total.occupancy) == (2, 1, 61.5, 0.25)
        assert (state_of(database).stored, state_of(database).open_incidents) == (4, 1)
        assert store(database, [Board().vehicle()]).repeated == 1


def test_a_database_of_a_later_release_is_refused(any_database, any_url):
    with any_database.writing() as connection:
        connection.exec_driver_sql(f"UPDATE {VERSION_TABLE} SET version_num = '99'")
    with pytest.raises(InputError, match="newer release"):
        Database(any_url, create=True)


def test_another_programs_database_is_left_alone(tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE outbox (seq)")
    before = (tmp_path / "other.db").read_bytes()
    with pytest.raises(InputError, match="not a roadedge database"):
        Database(str(tmp_path / "other.db"), create=True)
    assert (tmp_path / "other.db").read_bytes() == before


def test_an_unreachable_server_is_named_without_its_password():
    with pytest.raises(RoadedgeError, match="Check the server") as caught:
        Database(f"postgresql://me:hunter2@127.0.0.1:{free_port()}/traffic?password=hunter2")
    assert "hunter2" not in str(caught.value)


def test_centres_may_start_on_an_empty_database_at_once(any_url):
    with ThreadPoolExecutor(3) as pool:
        for database in list(pool.map(lambda _: Database(any_url, create=True), range(3))):
            with database:
                store(database, [Board().vehicle()])
                assert state_of(database).stored == 1


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=15)
@given(st.randoms(use_true_random=True), st.integers(1, 30))
def test_order_repeats_and_batching_change_nothing(any_database, chance, batch):
    board = Board(f"site {next(site_numbers)}")
    # Speeds of 0 and 25.6 put zero bytes into the packed passages.
    for number, speed in enumerate([0, 25.6, 30, 40, 50, 60, 70, 80, 90, 100]):
        board.vehicle(at("2026-06-01T08:00", minutes=number), speed_kmh=speed, size=None)
        board.interval(at("2026-06-01T08:00", minutes=number), 1)
    arriving = board.sent + chance.choices(board.sent, k=10)
    chance.shuffle(arriving)
    for first in range(0, len(arriving), batch):
        store(any_database, arriving[first : first + batch])
    total, state = report_of(any_database, board.site, bin="5").total, state_of(any_database, board.site)
    assert (total.count, total.coverage, total.mean_speed_kmh, total.v85_kmh) == (10, 1, 54.6, 90)
    assert (state.stored, state.missing, total.flags) == (20, 0, ())


def test_writers_that_race_over_the_same_messages_count_each_once(any_database):
    boards = [Board(f"site {number}").traffic("2026-06-01T08:00", 20, 80) for number in range(4)]

    def write(seed):
        messages = random.Random(seed).sample([one for board in boards for one in board.sent], 400)
        return sum(store(any_database, messages[first : first + 50]).stored for first in range(0, 400, 50))

    with ThreadPoolExecutor(3) as pool:
        assert sum(pool.map(write, range(3))) == 400
    assert [report_of(any_database, board.site).total.count for board in boards] == [80] * 4


def test_an_incident_is_open_until_its_end_whatever_arrives_first(any_database):
    board = Board()
    start, end = (board.incident("2026-06-01T08:00", "queue", state, "2") for state in ("start", "end"))
    store(any_database, [end])
    store(any_database, [start, board.incident("2026-06-01T09:00", "fire", "start")])
    with any_database.reading() as connection:
        assert [(one.kind, one.lane) for one in open_incidents(connection)] == [("fire", None)]


def test_only_the_latest_rejected_messages_are_kept(any_database, monkeypatch):
    monkeypatch.setattr(writer, "MAX_REJECTED", 3)
    for number in [0, 1, 2, 3, 4, 4]:
        writer.Writer(any_database).store([Rejected("a\0topic", b"\0\xff%d" % number, "bad \udc80")])
    with any_database.reading() as connection:
        kept = connection.scalars(sa.select(schema.rejected.c.payload)).all()
    assert sorted(kept) == [b"\0\xff2", b"\0\xff3", b"\0\xff4"]


def test_the_tail_waits_for_a_transaction_that_commits_late(postgres_server):
    with Database(postgres_server.new_database(), create=True) as database:
        tail = events.Tail(database, None)
        row = {
            "stream_id": 99,
            "seq": 1,
            "site_id": 99,
            "time_ms": 0,
            "type": "slow",
            "body": '{"type":"slow"}',
        }
        with database.writing() as slow:
            slow.execute(schema.events.insert(), row)
            store(database, [Board().vehicle()])
            assert tail.read() == []
        assert [json.loads(event.body)["type"] for event in tail.read()] == ["slow", "vehicle"]
