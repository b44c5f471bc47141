import subprocess
import threading

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.cameras.recording import Recording
from edge.cameras.timing import Thinner, rising
from edge.errors import InputError
from edge.profile import load_profile

S = 10**9
# Twenty frames at ten a second: a white corner at the top left, on a grey that rises frame by frame.
RAMP = "color=black:96x64:10:2,geq=lum='if(lt(X,24)*lt(Y,16),235,30+8*N)':cb=128:cr=128"


def ffmpeg(path, *options, source=RAMP):
    subprocess.run(
        ["ffmpeg", "-v", "error", "-f", "lavfi", "-i", source, *options, f"file:{path}"], check=True
    )
    return path


def read(*paths, **options):
    with Recording(paths, **options) as recording:
        return list(recording)


def times_ms(frames):
    return [round(frame.time_ns / 1e6) for frame in frames]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp4", []),
        ("b-frames.avi", ["-c:v", "libx264"]),
        ("mjpeg.avi", ["-c:v", "mjpeg"]),
        ("12:30 ü 100%d.MOV", []),
        ("ten-bit.mkv", ["-pix_fmt", "yuv420p10le"]),
        ("a.ts", ["-c:v", "libx264"]),
        ("a.y4m", []),
        ("a.h264", []),
        ("a.gif", ["-vf", "format=gray"]),
    ],
)
def test_every_format_gives_its_frames_in_order_and_on_time(tmp_path, caplog, name, options):
    frames = read(ffmpeg(tmp_path / name, *options))
    assert times_ms(frames) == list(range(0, 2000, 100))
    assert np.all(np.diff([int(frame.luma[40, 60]) for frame in frames]) > 0)
    assert (frames[0].size, frames[0].bgr().shape) == ((96, 64), (64, 96, 3))
    assert frames[0].luma[4, 4] > 220
    assert [("give --fps" in record.message) for record in caplog.records] == [True] * (name == "a.h264")


@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_a_rotation_tag_is_honoured_as_ffmpeg_does(tmp_path, degrees):
    plain, tagged, upright = ffmpeg(tmp_path / "a.mp4"), tmp_path / "tagged.mp4", tmp_path / "upright.png"
    data = bytearray(plain.read_bytes())
    cos, sin = {90: (0, 1), 180: (-1, 0), 270: (0, -1)}[degrees]
    matrix = data.index(b"tkhd") + 44
    data[matrix : matrix + 20] = (np.array([cos, sin, 0, -sin, cos]) << 16).astype(">i4").tobytes()
    tagged.write_bytes(data)
    subprocess.run(["ffmpeg", "-v", "error", "-i", tagged, "-frames:v", "1", upright], check=True)
    frame, expected = read(tagged)[0], cv2.imread(str(upright))[..., 1] > 128
    assert not expected[4, 4]
    assert np.array_equal(frame.luma > 128, expected)
    assert np.array_equal(frame.bgr()[..., 1] > 128, expected)


def test_uneven_timestamps_are_kept_unless_a_rate_is_given(tmp_path):
    path = ffmpeg(tmp_path / "a.mkv", "-vf", "select='not(between(n,2,16))'", "-vsync", "vfr")
    assert times_ms(read(path)) == [0, 100, 1700, 1800, 1900]
    assert times_ms(read(path, fps=4)) == [0, 250, 500, 750, 1000]


def test_several_files_are_one_recording(tmp_path):
    frames = read(ffmpeg(tmp_path / "a.ts", "-c:v", "libx264"), ffmpeg(tmp_path / "b.mp4", "-s", "192x128"))
    assert times_ms(frames) == list(range(0, 4000, 100))
    assert [(frame.index, frame.size) for frame in frames] == [(index, (96, 64)) for index in range(40)]
    with pytest.raises(InputError, match=r"c\.mp4.*another shape"):
        read(tmp_path / "a.ts", ffmpeg(tmp_path / "c.mp4", "-s", "64x64"))


def test_a_folder_is_read_in_counting_order_and_a_bad_picture_keeps_its_place(tmp_path, caplog):
    for number in (1, 2, 10):
        cv2.imwrite(str(tmp_path / f"Frame{number}.PNG"), np.full((31, 33), 20 * number, np.uint8))
    for junk in ("frame3.png", "._frame1.png", "notes.txt"):
        (tmp_path / junk).write_text("junk")
    frames = read(tmp_path, fps=2)
    assert [(frame.time_ns, frame.bgr()[0, 0, 0]) for frame in frames] == [
        (0, 20),
        (S // 2, 40),
        (3 * S // 2, 200),
    ]
    assert "frame3.png" in caplog.text


def test_a_profile_shrinks_and_thins(tmp_path):
    frames = read(
        ffmpeg(tmp_path / "a.mp4", source="color=gray:1280x720:30:0.4"), profile=load_profile("pi-zero-2w")
    )
    assert [(frame.index, frame.size) for frame in frames] == [
        (index, (640, 360)) for index in range(0, 12, 2)
    ]


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.ts", "a.avi", "a.h264"])
@pytest.mark.parametrize("harm", ["cut", "hole"])
def test_a_damaged_recording_is_read_as_far_as_it_can_be(tmp_path, caplog, name, harm):
    options = ["-c:v", "libx264", "-g", "10", "-preset", "ultrafast", "-movflags", "faststart"]
    path = ffmpeg(tmp_path / name, *options, source="testsrc=96x64:10:10,noise=alls=30:allf=t")
    whole = path.read_bytes()
    middle, hole = len(whole) // 2 + 7, 20_000
    path.write_bytes(whole[:middle] + (bytes(hole) + whole[middle + hole :] if harm == "hole" else b""))
    frames, again = read(path, fps=10), read(path, fps=10)
    assert (40 if harm == "cut" else 80) < len(frames) < 100
    assert "as far as it can be read" in caplog.text
    assert all(np.array_equal(one.luma, other.luma) for one, other in zip(frames, again, strict=True))


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("gone.mp4", lambda path: None, "No such file"),
        ("empty.mp4", lambda path: path.touch(), "is empty"),
        ("site.toml", lambda path: path.write_text("name = 'a'\n"), "not a video"),
        ("notes.txt", lambda path: path.write_text("Some notes.\n" * 500), "not a video"),
        ("notes.h264", lambda path: path.write_text("Some notes.\n" * 500), "(no picture in it|not a video)"),
        ("sound.wav", lambda path: ffmpeg(path, source="sine=d=1"), "not a video"),
        ("cut.mp4", lambda path: path.write_bytes(ffmpeg(path).read_bytes()[:900]), "cut short"),
        ("folder", lambda path: path.mkdir(), "holds no JPEG"),
    ],
)
def test_what_is_not_a_recording_is_refused_with_the_cause(tmp_path, name, make, cause):
    make(tmp_path / name)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        Recording([tmp_path / name])


def test_leaving_early_ends_the_decoder(tmp_path):
    with Recording([ffmpeg(tmp_path / "a.mp4", source="color=gray:32x32:100:5")]) as recording:
        assert next(iter(recording)).index == 0
    assert "decoder" not in [thread.name for thread in threading.enumerate()]


@pytest.mark.parametrize(
    ("stamps", "expected"),
    [
        ([14, 15, 16, 3, 4], [0, 1, 2, 3, 4]),  # the clock starts again
        ([0, 1, 900, 3, 4], [0, 1, 2, 3, 4]),  # one stray stamp
        ([0, None, 2, 7, None], [0, 1, 2, 7, 8]),
        ([0, 1, 10**6, 10**6 + 1], [0, 1, 2, 3]),
    ],
)
def test_broken_timestamps_are_mended(stamps, expected):
    stamped = [(None, None if stamp is None else stamp * S) for stamp in stamps]
    assert [time_ns / S for _, time_ns in rising(stamped, 1)] == expected


@given(
    st.lists(st.none() | st.integers(-S, S) | st.integers(-(2**62), 2**62), min_size=1), st.floats(0.01, 1000)
)
def test_times_start_at_zero_and_rise_whatever_the_file_says(stamps, fps):
    times = [time_ns for _, time_ns in rising(enumerate(stamps), fps)]
    assert (times[0], len(times)) == (0, len(stamps))
    assert np.all(np.diff(times) > 0)


@given(st.integers(5, 120), st.integers(5, 60))
def test_thinning_meets_the_rate(source_fps, fps):
    thinner = Thinner(fps)
    kept = sum(thinner.keeps(round(index / source_fps, 3) * S) for index in range(10 * source_fps))
    assert abs(kept - 10 * min(source_fps, fps)) <= 1
