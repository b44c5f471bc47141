import lzma
import os
from pathlib import Path

import pytest

from edge.device.config import load_device
from edge.provision.network import Wifi
from tests.support import cards
from tests.support.arm import run


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_an_image_gets_what_a_mounted_card_gets_and_stays_sound(provision, site, tmp_path):
    folder, image = cards.boot_folder(tmp_path / "bootfs"), cards.card_image(tmp_path / "pi os.img", 40)
    before = image.read_bytes()
    for card in (folder, image):
        assert provision(card, "--site", site, "--hostname", "Pole-7")[0] == 0

    assert contents(cards.unpack(image, tmp_path / "unpacked")) == contents(folder)
    after, start = image.read_bytes(), cards.BOOT_SECTOR * 512
    assert (after[:start], after[-(1 << 20) :]) == (before[:start], before[-(1 << 20) :])
    (tmp_path / "fat").write_bytes(after[start : -(1 << 20)])
    run(["fsck.vfat", "-n", tmp_path / "fat"], env=cards.ENVIRONMENT)


@pytest.mark.parametrize("kind", ["folder", "image"])
def test_provisioning_again_replaces_the_first(provision, site, tmp_path, kind):
    once = cards.boot_folder(tmp_path / "once")
    twice = (
        cards.boot_folder(tmp_path / "twice")
        if kind == "folder"
        else cards.card_image(tmp_path / "a.img", 21)
    )
    assert provision(twice, "--hostname", "old")[0] == 0
    assert provision(twice, "--site", site)[0] == provision(once, "--site", site)[0] == 0
    assert contents(twice if kind == "folder" else cards.unpack(twice, tmp_path / "twice")) == contents(once)


def test_the_files_that_a_device_file_names_go_with_it(provision, site, tmp_path):
    certificate = [
        "-x509",
        "-newkey",
        "ed25519",
        "-nodes",
        "-subj",
        "/CN=test",
        "-keyout",
        tmp_path / "my.key",
    ]
    run(["openssl", "req", *certificate, "-out", tmp_path / "my.pem"])
    (tmp_path / "secret").write_text('pa"ss\\word\r\n', encoding="utf-16")
    (tmp_path / "film.avi").write_bytes(b"film")
    config = tmp_path / "pole.toml"
    config.write_text(
        f'Site = "{site.name}"\ncamera = "file:film.avi"\nbroker = "mqtts://me@localhost?ca_file=my.pem"\n'
        'Password-File = "secret"\ncert_file = "my.pem"\nkey_file = "my.key"\nhome_assistant = true\n',
        encoding="utf-8-sig",
    )
    card = cards.boot_folder(tmp_path / "bootfs")
    assert provision(card, "--config", config)[0] == 0

    folder = card / "roadedge/settings/device"
    device = load_device(folder / "device.toml")
    assert (device.broker.username, device.broker.password, device.home_assistant) == (
        "me",
        'pa"ss\\word',
        True,
    )
    copies = [device.site, device.broker.ca_file, device.broker.key_file, Path(device.source.address)]
    assert {copy.parent for copy in copies} == {folder}
    originals = [site, tmp_path / "my.pem", tmp_path / "my.key", tmp_path / "film.avi"]
    assert [copy.read_bytes() for copy in copies] == [original.read_bytes() for original in originals]


def test_the_site_may_be_drawn_later(provision, tmp_path):
    card = cards.boot_folder(tmp_path / "bootfs")
    status, message = provision(card, "--broker", "mqtt://localhost")
    assert (status, "no site yet" in message) == (0, True)
    assert str(load_device(card / "roadedge/settings/device/device.toml").broker) == "mqtt://localhost:1883"


def test_the_wifi_key_is_that_of_the_standards_example():
    connection = Wifi("IEEE", "password", "GB").connection()
    assert "\nssid=73;69;69;69;\n" in connection
    assert "\npsk=f42c6fc52df0ebef9ebb4b90b38a5f902e83fe1b135a70e23aed762e9710a12e\n" in connection
    assert "wifi-security" not in Wifi("open\n[x]", "", "GB").connection()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--hostname", "pole 7; reboot"], "--hostname"),
        (["--site", "missing.toml"], "missing.toml: No such file"),
        (["--site", "short"], "not valid TOML"),
        (["--broker", "http://localhost"], "not a broker's URL"),
        (["--config", "state.toml"], "may write only to /var/lib/roadedge"),
        (["--config", "lost.toml"], "elsewhere.toml: No such file"),
        (["--wifi", "home", "--wifi-password-file", "short", "--wifi-country", "GB"], "8 to 63"),
        (["--wifi", "home", "--wifi-password-file", os.devnull], "--wifi-country"),
        (["--wifi", "home", "--wifi-country", "GB"], "--wifi-password-file"),
        (["--wifi-country", "GB"], "--wifi SSID"),
    ],
)
def test_bad_input_is_named_and_the_card_is_untouched(provision, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    Path("short").write_text("1234567")
    Path("state.toml").write_text('site = "site.toml"\nstate_dir = "state"')
    Path("lost.toml").write_text('site = "elsewhere.toml"')
    card = cards.boot_folder(tmp_path / "bootfs")
    before = contents(card)
    status, message = provision(card, *words)
    assert (status, contents(card)) == (2, before)
    assert cause in message


def test_what_is_not_a_64_bit_card_is_refused(provision, tmp_path):
    os.mkfifo(tmp_path / "device")
    (tmp_path / "link").symlink_to("device")
    (tmp_path / "os.img.xz").write_bytes(lzma.compress(b"image"))
    (tmp_path / "empty.img").touch()
    os.truncate(cards.card_image(tmp_path / "cut.img", 8), 6 << 20)
    cards.card_image(tmp_path / "small.img", 8)
    (cards.boot_folder(tmp_path / "armhf") / "kernel7.img").touch()
    (cards.boot_folder(tmp_path / "bullseye") / "initramfs8").unlink()
    (cards.boot_folder(tmp_path / "taken") / "roadedge").mkdir()
    causes = {
        "link": "is a device",
        "nothing": "does not exist",
        "wheels": "has no cmdline.txt",
        "os.img.xz": "xz -d",
        "empty.img": "not a card image",
        "cut.img": "cut short",
        "small.img": "8 MB free, and 21 MB are needed",
        "armhf": "32-bit",
        "bullseye": "Bookworm or Trixie",
        "taken": "did not write",
    }
    for name, cause in causes.items():
        status, message = provision(tmp_path / name)
        assert status == 2
        assert cause in message
