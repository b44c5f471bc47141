from pathlib import Path

import pytest

from edge import profile
from edge.broker import PASSWORD_VARIABLE, parse_broker
from edge.device import config, vitals
from edge.device.config import load_device
from edge.errors import InputError
from tests.support.boards import write_device
from tests.support.mosquitto import free_port

EXAMPLE = Path(config.__file__).with_name("device.example.toml")


def load(folder, text, encoding="utf-8"):
    (folder / "device.toml").write_text(text, encoding)
    return load_device(folder / "device.toml")


def test_the_example_shows_the_defaults_and_names_every_key(tmp_path, monkeypatch):
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)
    assert load(tmp_path, EXAMPLE.read_text()) == load(tmp_path, 'site = "site.toml"')
    assert [key for key in config._Keys.__struct_fields__ if f"{key} = " not in EXAMPLE.read_text()] == []


def test_a_file_from_windows_is_read_and_its_paths_count_from_its_folder(tmp_path):
    (tmp_path / "pw.txt").write_bytes(b"\xef\xbb\xbfp w\r\n")
    lines = [
        'Site = "a.toml"',
        'CAMERA = "File:Clip.mp4"',
        'profile = "Pi Zero 2 W"',
        'broker = "MQTTS://me@Example.org"',
        'Password-File = "pw.txt"',
        'ca_file = "ca.crt"',
        'cert_file = ""',
    ]
    device = load(tmp_path, "\r\n".join(lines), "utf-16")
    assert (device.site, device.source.address) == (tmp_path / "a.toml", str(tmp_path / "Clip.mp4"))
    assert (str(device.broker), device.broker.password) == ("mqtts://example.org:8883", "p w")
    assert (device.broker.ca_file, device.profile.fps) == (tmp_path / "ca.crt", 15)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('camra = "pi"', "Did you mean 'camera'"),
        ('camera = "jetsen"', "Did you mean 'jetson'"),
        ('camera = "clip.mp4"', '"file:clip.mp4"'),
        ('camera = "pi:left"', "camera's number"),
        ('camera = "http://me:secret@127.0.0.1/video"', "unknown kind of camera 'http'"),
        ('profile = "pi-6"', "unknown profile"),
        ('broker = "127.0.0.1:1883"', "not a broker's URL"),
        ('broker = "mqtt://me:secret/x@127.0.0.1"', "%2F"),
        ('broker = "mqtt://127.0.0.1"\npassword = "secret"', "needs a username"),
        ('state_dir = "C:\\new"', "control character"),
        ("version = 2", "Upgrade roadedge"),
    ],
)
def test_a_slip_is_named_without_giving_away_a_secret(tmp_path, line, cause):
    with pytest.raises(InputError) as caught:
        load(tmp_path, f'site = "site.toml"\n{line}')
    assert cause in str(caught.value)
    assert "secret" not in str(caught.value).replace(str(tmp_path), "")


def test_a_brokers_password_may_be_escaped_or_come_from_the_environment(monkeypatch):
    monkeypatch.setenv(PASSWORD_VARIABLE, "outside")
    assert parse_broker("mqtt://me@[::1]").password == "outside"
    broker = parse_broker("mqtt://me:a%2Fb@[::1]:99")
    assert (broker.password, str(broker)) == ("a/b", "mqtt://[::1]:99")
    assert "a/b" not in repr(broker)


@pytest.mark.parametrize(
    ("model", "name"),
    [
        ("Raspberry Pi Zero 2 W Rev 1.0", "pi-zero-2w"),
        ("Raspberry Pi 3 Model B Plus Rev 1.3", "pi-3"),
        ("Raspberry Pi Compute Module 4 Rev 1.0", "pi-4"),
        ("Raspberry Pi 5 Model B Rev 1.0", "pi-5"),
        ("NVIDIA Jetson Nano Developer Kit", "jetson-nano"),
        ("NVIDIA Jetson Orin Nano Developer Kit", "jetson-orin-nano"),
        ("Some Other Board", "pi-zero-2w"),
        (None, "pc"),
    ],
)
def test_auto_recognises_the_board(model, name):
    assert profile.recognise(model) == name


@pytest.mark.parametrize(
    ("size", "fitted"),
    [
        ((1920, 1080), (640, 360)),
        ((1080, 1920), (360, 640)),
        ((800, 600), (554, 416)),
        ((321, 240), (321, 240)),
    ],
)
def test_a_profile_keeps_the_shape_and_never_enlarges(size, fitted):
    assert profile.load_profile("pi-zero-2w").fit(size) == fitted


def test_heat_and_power_are_read_from_the_system(tmp_path, monkeypatch):
    for name, text in {
        "thermal/thermal_zone0/type": "PMIC-Die",
        "thermal/thermal_zone0/temp": "100000",
        "thermal/thermal_zone1/type": "CPU-therm",
        "thermal/thermal_zone1/temp": "61250",
        "vcgencmd": "#!/bin/sh\necho throttled=0x50004",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    (tmp_path / "vcgencmd").chmod(0o755)
    monkeypatch.setattr(vitals, "SYSFS", tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    health = vitals.Vitals(tmp_path).read()
    assert (health.temperature_c, health.throttled, health.under_voltage) == (61.2, True, False)


def verdicts(output):
    return {line.split()[1]: line.split()[0] for line in output.splitlines()}


def test_the_doctor_passes_a_sound_board(tmp_path, roadedge, mosquitto):
    status, out, _ = roadedge("doctor", "--config", write_device(tmp_path, broker=mosquitto.url))
    assert (status, verdicts(out)["broker"], verdicts(out)["kernels"]) == (0, "ok", "ok")
    assert "128×72" in out


def test_the_doctor_names_every_fault_in_one_run(tmp_path, roadedge):
    faults = {
        "camera": "file:gone.mp4",
        "state_dir": "site.toml/state",
        "broker": f"mqtt://127.0.0.1:{free_port()}",
    }
    status, out, _ = roadedge("doctor", "--config", write_device(tmp_path, **faults))
    assert status == 1
    assert [subject for subject, verdict in verdicts(out).items() if verdict == "FAILED"] == [
        "camera",
        "disk",
        "broker",
    ]
