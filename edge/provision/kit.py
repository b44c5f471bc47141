"""The folder that goes on the boot partition, and the words on the kernel command line that start it."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from edge.errors import InputError
from edge.provision.card import Card, size_of
from edge.provision.network import Wifi

FOLDER = "roadedge"
CMDLINE = "cmdline.txt"
SYSTEM_FILES = ("first-boot.sh", "install.sh", "roadedge.service", "roadedge-first-boot.service")
HOOK = f"{FOLDER}/first-boot.sh"
# Raspberry Pi Imager's hook. On seeing it, the system turns every /boot/ on the line into /boot/firmware/.
IMAGER_HOOK = "systemd.run=/boot/firstrun.sh"
THEN_REBOOT = (
    "systemd.run_success_action=reboot",
    "systemd.run_failure_action=reboot",
    "systemd.unit=kernel-command-line.target",
)
COUNTRY = "cfg80211.ieee80211_regdom="
# Files are stored in whole clusters, and a kernel upgrade needs room too.
SPARE_BYTES = 20_000_000


def check_system(card: Card, name: Path) -> None:
    """Refuse what is not the boot partition of a 64-bit Raspberry Pi OS, Bookworm or later."""
    if not (card.has(CMDLINE) and card.has("config.txt")):
        raise InputError(
            f"{name}: has no {CMDLINE} and config.txt. Give a Raspberry Pi OS card's boot partition."
        )
    if card.has("kernel.img") or card.has("kernel7.img"):
        raise InputError(f"{name}: is a 32-bit system. Write Raspberry Pi OS Lite (64-bit) to the card.")
    if not (card.has("initramfs8") or card.has("initramfs_2712")):
        raise InputError(f"{name}: is not Raspberry Pi OS Bookworm or Trixie. Write one of them to the card.")
    if card.has(FOLDER) and not card.has(HOOK) and not card.has(f"{FOLDER}/settings"):
        raise InputError(f"{name}: has a folder '{FOLDER}' that provisioning did not write. Move it away.")


class Kit:
    """Put together in a scratch folder, so that bad input is found before the card is touched."""

    def __init__(self, work: Path, hostname: str | None, wifi: Wifi | None) -> None:
        self._folder, self._country = work / FOLDER, wifi.country if wifi else None
        settings = self._folder / "settings"
        self.device_folder = settings / "device"
        self.device_folder.mkdir(parents=True)
        for name in SYSTEM_FILES:
            shutil.copyfile(_system_folder() / name, self._folder / name)
        if hostname:
            (settings / "hostname").write_text(f"{hostname}\n", encoding="ascii")
        if wifi:
            (settings / "wifi").write_text(wifi.connection(), encoding="ascii")

    def add_wheels(self, wheels: Iterable[Path]) -> None:
        (self._folder / "wheels").mkdir()
        for wheel in wheels:
            shutil.copyfile(wheel, self._folder / "wheels" / wheel.name)

    def write(self, card: Card, name: Path) -> None:
        """The hook comes last, so a card that is pulled out early still boots as it did."""
        needed, room = size_of(self._folder) + SPARE_BYTES, card.room_for(FOLDER)
        if needed > room:
            raise InputError(
                f"{name}: has {room // 10**6} MB free, and {needed // 10**6} MB are needed. Make room."
            )
        words = card.read(CMDLINE).decode("utf-8-sig", errors="surrogateescape").split()
        card.put_folder(self._folder)
        line = " ".join(hooked(words, self._country)) + "\n"
        card.put_file(CMDLINE, line.encode(errors="surrogateescape"))


def _system_folder() -> Path:
    """A wheel has it inside the package; a clone has it beside."""
    package = Path(__file__).parents[1]
    return package / "systemd" if (package / "systemd").is_dir() else package.parent / "systemd"


def hooked(words: list[str], country: str | None) -> list[str]:
    """The kernel command line with our hook once, after any other."""
    kept = [word for word in words if not word.endswith(HOOK) and word not in THEN_REBOOT]
    if country:
        # Before the hooks, for some of them remove themselves with all that follows.
        kept = [f"{COUNTRY}{country}", *(word for word in kept if not word.startswith(COUNTRY))]
    boot = "/boot" if IMAGER_HOOK in words else "/boot/firmware"
    return [*kept, f"systemd.run={boot}/{HOOK}", *THEN_REBOOT]
