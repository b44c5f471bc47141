import json
from pathlib import Path

import av
import jsonschema
import pytest

from tests.support.boards import SITE_TOML, write_blinks
from tests.support.mosquitto import Mosquitto, Subscriber, free_port, wait_until

SCHEMA = Path(__file__).parents[2] / "docs" / "messages.schema.json"


@pytest.fixture
def replay(tmp_path, monkeypatch, roadedge):
    monkeypatch.chdir(tmp_path)
    write_blinks(Path("clip.mp4"))
    Path("site.toml").write_text(SITE_TOML)
    return lambda *words, files=("clip.mp4",): roadedge(
        "replay", *files, "--site", "site.toml", "--method", "blink", *words
    )


def parsed(text):
    return [json.loads(line) for line in text.splitlines()]


def test_events_are_numbered_timed_and_valid_against_the_schema(replay):
    status, out, err = replay("--events", "-", "--start", "2026-07-01T10:59:58+02:00")
    events = parsed(out)
    assert status == 0
    assert [one["seq"] for one in events] == list(range(1, 9))
    cars = [one for one in events if one["type"] == "vehicle"]
    assert [one["offset_s"] for one in cars] == [0.5, 1.5, 2.5, 3.5]
    assert (cars[2]["time"], cars[2]["clock_synced"]) == ("2026-07-01T09:00:00.500Z", True)
    assert [one["count"] for one in events if one["type"] == "interval"] == [2, 0, 2, 0]
    assert "4 vehicles in 4.0 s" in err
    for event in events:
        jsonschema.validate(event, json.loads(SCHEMA.read_text()))


def test_the_same_footage_gives_the_same_bytes_under_any_name(replay):
    Path("copy.mp4").write_bytes(Path("clip.mp4").read_bytes())
    assert replay("--events", "-")[1] == replay("--events", "-", "--tracks", "t.txt", files=["copy.mp4"])[1]


def test_other_footage_or_settings_give_other_streams(replay):
    def stream(*words, **options):
        return parsed(replay("--events", "-", *words, **options)[1])[0]["stream"]

    write_blinks(Path("other.mp4"), every=9)
    Path("slow.toml").write_text("frame_size = [64, 36]\nfps = 5")
    streams = [
        stream(),
        stream(files=["other.mp4"]),
        stream(files=["clip.mp4", "other.mp4"]),
        stream(files=["other.mp4", "clip.mp4"]),
        stream("--fps", "20"),
        stream("--profile", "slow.toml"),
        stream("--start", "2026-01-01T00:00:00Z"),
    ]
    Path("site.toml").write_text(SITE_TOML.replace("40]", "41]"))
    assert len({*streams, stream()}) == 8


def test_tracks_are_in_the_recordings_own_frames_and_pixels_under_a_profile(replay):
    Path("slow.toml").write_text("frame_size = [64, 36]\nfps = 5")
    replay("--tracks", "tracks.txt", "--profile", "slow.toml")
    assert Path("tracks.txt").read_text().splitlines()[:2] == [
        "7,1,32.00,18.00,64.00,36.00,1,-1,-1,-1",
        "17,2,32.00,18.00,64.00,36.00,1,-1,-1,-1",
    ]


@pytest.mark.parametrize("name", ["out.mp4", "out.AVI", "out.mkv"])
def test_the_video_has_every_frame_and_the_boxes(replay, name):
    assert replay("--video", name)[0] == 0
    with av.open(name) as container:
        pictures = [frame.to_ndarray(format="rgb24").astype(int) for frame in container.decode(video=0)]
    assert len(pictures) == 40
    purple = [(one[268:273, 200:280, 0] - one[268:273, 200:280, 1]).max() > 20 for one in pictures[3:9]]
    assert purple == [False, False, True, True, False, False]


def test_a_broker_receives_exactly_the_events_file(replay, mosquitto):
    with Subscriber(mosquitto.url) as subscriber:
        assert replay("--events", "events.jsonl", "--broker", mosquitto.url)[0] == 0
        wait_until(lambda: b"stopped" in subscriber.payloads("available"))
    assert subscriber.payloads("events") == Path("events.jsonl").read_bytes().splitlines()
    assert subscriber.messages("status")[-1]["last_seq"] == 6


def test_a_broker_that_refuses_the_events_fails_the_replay_but_the_file_is_kept(replay, tmp_path):
    Path("acl").write_text("topic read #\n")
    with Mosquitto(tmp_path / "broker", f"acl_file {tmp_path}/acl") as broker:
        status, _, err = replay("--events", "events.jsonl", "--broker", broker.url)
    assert status == 1
    assert "6 messages were not delivered" in err
    assert len(parsed(Path("events.jsonl").read_text())) == 6


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--broker", f"mqtt://me:secret@127.0.0.1:{free_port()}"], "unreachable"),
        (["--broker", "http://me:secret@127.0.0.1"], "not a broker's URL"),
        (["--profile", "pi-zero"], "Did you mean 'pi-zero-2w'"),
        (["--method", "loop"], "Did you mean 'loops'"),
        (["--start", "yesterday"], "is not a time"),
        (["--start", "2026-01-01T10:00"], "no time zone"),
        (["--video", "out.txt"], "unknown kind of file"),
        (["--video", "nowhere/out.mp4"], "cannot be written"),
        (["--video", "clip.mp4"], "is also an input"),
        (["--tracks", "./events.jsonl"], "is also given to --events"),
        (["--results", "folder"], "people and aerial"),
        (["--site", "square.toml"], "another shape"),
        (["--site", "missing.toml"], "No such file"),
    ],
)
def test_a_run_that_cannot_start_says_why_and_destroys_nothing(replay, words, cause):
    Path("events.jsonl").write_text("precious")
    Path("square.toml").write_text(SITE_TOML.replace("[128, 72]", "[128, 128]"))
    before = set(Path().iterdir())
    status, _, err = replay("--events", "events.jsonl", *words)
    assert (status, len(err.splitlines())) == (2, 1)
    assert cause in err
    assert "secret" not in err
    assert Path("events.jsonl").read_text() == "precious"
    assert set(Path().iterdir()) == before


def test_a_start_without_an_offset_is_in_the_sites_zone(replay):
    Path("site.toml").write_text('timezone = "Europe/London"' + SITE_TOML)
    assert parsed(replay("--events", "-", "--start", "2026-07-01 10:00")[1])[0]["time"].startswith(
        "2026-07-01T09:00"
    )
    assert "clocks in Europe/London change" in replay("--start", "2026-10-25T01:30")[2]
