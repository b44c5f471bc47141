import json
import os
import resource
import sqlite3
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.device import storage as storage_module
from edge.device.clock import Clock, SystemClock
from edge.device.drafts import interval_drafts
from edge.device.intervals import Minute
from edge.device.outbox import Outbox
from edge.device.problems import Problems
from edge.device.storage import DEFAULT_LIMIT_MB, Storage
from edge.messages import parse_time
from tests.support.boards import SITE, vehicles

S = 10**9
NOBODY = 65534
WRONG = SystemClock("boot", parse_time("2026-01-01T00:00:00Z") * 10**6, synced=False)
RIGHT = SystemClock("boot", parse_time("2026-03-02T09:00:20Z") * 10**6, synced=True)


def opened(folder, site=SITE.name, limit_bytes=10**8, problems=None):
    return Storage(site, folder, limit_bytes, problems or Problems())


def send_all(*outboxes):
    """What a broker would receive."""
    sent = []
    for outbox in outboxes:
        while outbox.backlog:
            if rows := outbox.offer(50):
                outbox.acknowledge(rows[-1][0], len(rows))
                sent += [json.loads(body) for _, body in rows]
    return sent


def identities(messages):
    return [(one["stream"], one["seq"]) for one in messages]


def test_stream_and_numbers_go_on_after_a_restart(tmp_path):
    with closing(opened(tmp_path)) as storage:
        first = send_all(storage.add(vehicles(3)))
        storage.add(vehicles(2))
    with closing(opened(tmp_path)) as storage:
        second = send_all(storage.add(vehicles(1)))
    assert identities(first + second) == [(first[0]["stream"], seq) for seq in range(1, 7)]


@given(
    st.lists(
        st.tuples(st.sampled_from(["add", "send", "unheard", "crash", "step", "sync"]), st.integers(1, 9))
    )
)
def test_no_order_of_crashes_and_clock_changes_skips_a_number_or_changes_a_sent_message(actions):
    with tempfile.TemporaryDirectory() as folder:
        path, clock, heard, added = Path(folder, "outbox.db"), WRONG, {}, 0
        outbox = Outbox(path, SITE.name, 10**8)
        for action, many in [*actions, ("sync", 1), ("send", 10**6)]:
            if action == "add":
                outbox.append(vehicles(many, clock.for_run(0)), clock)
                added += many
            elif action == "crash":
                outbox = Outbox(path, SITE.name, 10**8)
            elif action in ("step", "sync"):
                clock = SystemClock("boot", clock.boot_ns + many * S, action == "sync")
                outbox.append([], clock)
            elif rows := outbox.offer(many):
                assert all(heard.setdefault(seq, body) == body for seq, body in rows)
                if action == "send":
                    outbox.acknowledge(rows[-1][0], len(rows))
        assert list(heard) == list(range(1, added + 1))
        assert dict(outbox.read(1, added)) == heard


def test_a_synced_clock_repairs_the_unsent_even_after_a_restart(tmp_path):
    with closing(opened(tmp_path)) as storage:
        send_all(storage.add(vehicles(1, WRONG.for_run(0)), WRONG))
        minute = interval_drafts(SITE, WRONG.for_run(0), Minute(0, 60 * S))
        storage.add([*vehicles(2, WRONG.for_run(0)), next(minute)], WRONG)
    with closing(opened(tmp_path)) as storage:
        kept = [json.loads(body) for _, body in storage.add([], RIGHT).read(1, 4)]
    assert [(one["time"][5:19], one["clock_synced"]) for one in kept] == [
        ("01-01T00:00:00", False),
        ("03-02T09:00:20", True),
        ("03-02T09:00:21", True),
        ("03-02T09:00:00", True),
    ]


def test_messages_of_an_earlier_boot_stay_unsynced(tmp_path):
    with closing(opened(tmp_path)) as storage:
        storage.add(vehicles(1, WRONG.for_run(0)), WRONG)
        (kept,) = send_all(storage.add([], SystemClock("next boot", RIGHT.boot_ns, True)))
    assert (kept["time"][:10], kept["clock_synced"]) == ("2026-01-01", False)


def test_a_full_outbox_drops_sent_messages_first_and_counts_real_losses():
    outbox = Outbox(None, SITE.name, 60_000)
    for _ in range(100):
        outbox.append(vehicles(20))
        send_all(outbox)
    assert outbox.oldest_seq() > 1000
    assert outbox.lost == 0
    for _ in range(100):
        outbox.append(vehicles(20))
    sent = send_all(outbox)
    assert 1000 < outbox.lost == 2000 - len(sent)
    assert [one["seq"] for one in sent] == list(range(2001 + outbox.lost, 4001))


def test_the_default_limit_holds_a_month_of_a_busy_road():
    a_month = 30 * (200_000 + 8 * 1440)
    outbox = Outbox(None, SITE.name, DEFAULT_LIMIT_MB * 10**6 * 3000 // a_month)
    for _ in range(30):
        outbox.append(vehicles(100, Clock(RIGHT.boot_ns, True)))
    assert (outbox.backlog, outbox.lost) == (3000, 0)


@pytest.mark.parametrize(
    ("first", "last", "least_saved"), [(0, 1, 0), (0.5, 0.52, 900), (0.9, 1, 0), (0.5, None, 0)]
)
def test_a_damaged_outbox_stops_nothing_and_reuses_no_number(tmp_path, first, last, least_saved):
    with closing(opened(tmp_path)) as storage:
        old = storage.add(vehicles(1000)).stream
    file = tmp_path / "outbox.db"
    whole = file.read_bytes()
    start, end = int(first * len(whole)), int((last or 1) * len(whole))
    file.write_bytes(whole[:start] + (b"\xa5" * (end - start) + whole[end:] if last else b""))
    problems = Problems()
    with closing(opened(tmp_path, problems=problems)) as storage:
        current = storage.add(vehicles(5))
        sent, lost = identities(send_all(*storage.outboxes())), current.lost
    assert least_saved <= len(sent) - 5 < 1000
    if current.stream == old:
        assert sent[-5:] == [(old, seq) for seq in range(1001, 1006)]
        assert lost == 1005 - len(sent)
    else:
        assert sent[-5:] == [(current.stream, seq) for seq in range(1, 6)]
        assert "new stream" in problems.get("damage")


def test_an_outbox_of_a_later_release_is_set_aside_whole(tmp_path):
    with closing(opened(tmp_path)) as storage:
        storage.add(vehicles(3))
    with closing(sqlite3.connect(tmp_path / "outbox.db")) as db:
        db.execute("PRAGMA user_version = 2")
    before = (tmp_path / "outbox.db").read_bytes()
    with closing(opened(tmp_path)) as storage:
        assert storage.add(vehicles(1)).last_seq == 1
    assert (tmp_path / "outbox-000001.db").read_bytes() == before


def test_an_outbox_of_version_1_opens_whole(tmp_path):
    with closing(sqlite3.connect(tmp_path / "outbox.db")) as db:
        db.executescript(Path(__file__).with_name("outbox-1.sql").read_text())
    with closing(opened(tmp_path)) as storage:
        sent = send_all(storage.add(vehicles(1)))
    assert identities(sent) == [("0123456789abcdef", seq) for seq in (2, 3, 4)]
    assert (sent[1]["time"], sent[1]["speed_kmh"]) == ("2026-03-02T09:00:22.000Z", 32)


def test_a_renamed_site_starts_a_stream_and_the_old_one_is_still_sent(tmp_path):
    with closing(opened(tmp_path)) as storage:
        storage.add(vehicles(2))
    with closing(opened(tmp_path, "new-name")) as storage:
        storage.add(vehicles(1))
        assert [(one.site, one.backlog) for one in storage.outboxes()] == [(SITE.name, 2), ("new-name", 1)]


@contextmanager
def no_file_may_grow():
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_counting_outlasts_a_disk_that_takes_no_writes(tmp_path, monkeypatch):
    monkeypatch.setattr(storage_module, "RETRY_S", 0)
    problems = Problems()
    with closing(opened(tmp_path, problems=problems)) as storage:
        disk = storage.add(vehicles(2)).stream
        with no_file_may_grow():
            memory = storage.add(vehicles(2)).stream
            storage.add(vehicles(1))
        assert "cannot be written" in problems.get("disk")
        storage.add(vehicles(1))
        assert problems.all() == ()
    with closing(opened(tmp_path)) as storage:
        sent = identities(send_all(*storage.outboxes()))
    assert sent == [(memory, 1), (memory, 2), (memory, 3), (disk, 1), (disk, 2), (disk, 3)]


def test_on_a_nearly_full_disk_sent_messages_make_room_and_unsent_ones_stay(tmp_path, monkeypatch):
    monkeypatch.setattr(storage_module, "RESERVE_BYTES", 10**18)
    problems = Problems()
    with closing(opened(tmp_path, problems=problems)) as storage:
        for _ in range(100):
            send_all(storage.add(vehicles(20)))
        assert storage.current.oldest_seq() > 1500
        for _ in range(50):
            storage.add(vehicles(20))
        assert [one["seq"] for one in send_all(storage.current)] == list(range(2001, 3001))
    assert "nearly full" in problems.get("space")


def test_a_read_only_disk_still_gives_up_its_backlog():
    with tempfile.TemporaryDirectory() as name:
        folder, user = Path(name), os.geteuid()
        with closing(opened(folder)) as storage:
            disk = storage.add(vehicles(2)).stream
        (folder / "outbox.db").chmod(0o444)
        folder.chmod(0o555)
        os.seteuid(user or NOBODY)  # root may write anywhere
        try:
            with closing(opened(folder)) as storage:
                memory = storage.add(vehicles(1)).stream
                sent = identities(send_all(*storage.outboxes()))
        finally:
            os.seteuid(user)
            folder.chmod(0o755)
    assert memory != disk
    assert sent == [(disk, 1), (disk, 2), (memory, 1)]
