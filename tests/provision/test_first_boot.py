"""The hook, run against a scratch root. tests/builds goes on to the installation, under emulation."""

import re
import stat
import subprocess

import pytest

from tests.support import cards
from tests.support.arm import run

GENERATOR = "/lib/systemd/system-generators/systemd-run-generator"
IMAGER = (
    " systemd.run=/boot/firstrun.sh systemd.run_success_action=reboot systemd.unit=kernel-command-line.target"
)


@pytest.fixture
def root(tmp_path):
    return cards.system_root(tmp_path / "root")


def started_by(cmdline, folder):
    """The programs that systemd itself would start for a kernel command line."""
    run([GENERATOR, folder, folder, folder], env={"SYSTEMD_PROC_CMDLINE": cmdline})
    return re.findall("ExecStart=(.*)", (folder / "kernel-command-line.service").read_text())


@pytest.mark.parametrize("cmdline", [cards.BOOKWORM, cards.TRIXIE], ids=["bookworm", "trixie"])
def test_settings_move_into_the_system_and_secrets_leave_the_card(provision, site, root, tmp_path, cmdline):
    boot = cards.boot_folder(root / "boot/firmware", cmdline)
    (tmp_path / "password").write_text("wifi secret\n")
    wifi = ["--wifi", "Café $(id)", "--wifi-password-file", tmp_path / "password", "--wifi-country", "fr"]
    broker = ["--broker", "mqtt://me:broker-secret@localhost"]
    assert provision(boot, "--site", site, "--hostname", "pole-7", *wifi, *broker)[0] == 0

    [hook] = started_by((boot / "cmdline.txt").read_text(), tmp_path)
    run(["sh", f"{root}{hook}"])

    assert (boot / "cmdline.txt").read_text() == f"cfg80211.ieee80211_regdom=FR {cmdline}\n"
    left = b"".join(path.read_bytes() for path in boot.rglob("*") if path.is_file())
    assert b"secret@" not in left
    assert b"psk=" not in left
    connection = root / "etc/NetworkManager/system-connections/roadedge.nmconnection"
    for path, mode, text in (
        (connection, 0o600, "psk="),
        (root / "etc/roadedge/device.toml", 0o640, "secret"),
    ):
        assert (stat.S_IMODE(path.stat().st_mode), text in path.read_text()) == (mode, True)
    assert (root / "etc/roadedge/site.toml").read_text() == site.read_text()
    assert (root / "etc/hostname").read_text() == "pole-7\n"
    assert (root / "etc/hosts").read_text() == "127.0.0.1\tlocalhost\n127.0.1.1\tpole-7\n"
    assert next(root.glob("var/lib/systemd/rfkill/*")).read_text() == "0\n"
    assert "WirelessEnabled=true" in (root / "var/lib/NetworkManager/NetworkManager.state").read_text()
    assert (root / "etc/systemd/system/multi-user.target.wants/roadedge-first-boot.service").is_symlink()


def test_the_hook_runs_after_imagers_own_and_survives_its_rewriting(provision, tmp_path):
    boot = cards.boot_folder(tmp_path / "bootfs", cards.BOOKWORM + IMAGER)
    provision(boot)
    rewritten = (boot / "cmdline.txt").read_text().replace("/boot/", "/boot/firmware/")
    expected = ["/boot/firmware/firstrun.sh", "/boot/firmware/roadedge/first-boot.sh"]
    assert started_by(rewritten, tmp_path) == expected


def test_a_hook_that_fails_keeps_the_settings_and_causes_no_boot_loop(provision, root):
    boot = cards.boot_folder(root / "boot/firmware")
    provision(boot)
    (root / "etc/roadedge").write_text("a file in the folder's way")
    assert subprocess.run(["sh", boot / "roadedge/first-boot.sh"], capture_output=True).returncode != 0
    assert (boot / "cmdline.txt").read_text() == f"{cards.BOOKWORM}\n"
    assert (boot / "roadedge/settings/device/device.toml").exists()
