import gzip
import json

import pytest

from edge.central.events_file import read_events
from edge.central.intake import Event, Rejected
from edge.errors import InputError
from tests.central.samples import Board

MESSAGES = Board("Königstraße").traffic("2026-06-01T08:00", 2, 3).sent
LINES = [json.dumps(message, ensure_ascii=False) for message in MESSAGES]
CLEAN = "\n".join(LINES) + "\n"

SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "empty rows": ("\n" + CLEAN.replace("\n", "\n \n") + "\x1a").encode(),
    "no last newline": CLEAN.strip().encode(),
    "joined files": b"".join(f"{line}\n".encode("utf-8-sig") for line in LINES),
    "gzip": gzip.compress(CLEAN.encode()),
    "array": json.dumps(MESSAGES).encode(),
    "pretty array": json.dumps(MESSAGES, indent=2).encode("utf-16"),
    "jq": "\n".join(json.dumps(message, indent=2) for message in MESSAGES).encode(),
    "letter case": CLEAN.replace('"speed_kmh"', '"Speed_KMH"').replace('"small"', '"Small"').encode(),
    "lane as a number": CLEAN.replace('"lane": "1"', '"lane": 1').encode(),
}


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "events.jsonl").write_bytes(content)
        return list(read_events(tmp_path / "events.jsonl"))

    return read


@pytest.mark.parametrize("form", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(read, form):
    assert [json.loads(event.body) for event in read(SAVED[form])] == MESSAGES


@pytest.mark.parametrize("written", ['"seq": "1"', '"seq": 1.0'])
def test_a_number_may_be_spelt_as_a_spreadsheet_leaves_it(read, written):
    assert read(CLEAN.replace('"seq": 1', written).encode())[0].header.seq == 1


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("Counts for June\n" + CLEAN, 1),
        (CLEAN + LINES[0][:40], 6),
        (CLEAN.replace("\n", "\n" + "x" * 200_000 + "\n", 1), 2),
    ],
    ids=["title", "cut short", "endless line"],
)
def test_a_line_that_is_no_message_is_named_and_the_rest_is_read(read, content, line):
    arrivals = read(content.encode())
    assert [json.loads(one.body) for one in arrivals if isinstance(one, Event)] == MESSAGES
    assert [one.source.rpartition(", ")[2] for one in arrivals if isinstance(one, Rejected)] == [
        f"line {line}"
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (CLEAN.encode("cp1252"), "line 1: it is not UTF-8"),
        (b"site,lane\na40,1\n", "Give an events file"),
        (bytes(range(256)) * 99, "events.jsonl"),
        (gzip.compress(CLEAN.encode())[:-20], "damaged or cut short"),
        (json.dumps(MESSAGES).encode()[:-20], "truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_kind_of_file_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)
