"""The board's host name and Wi-Fi."""

import hashlib
import re
from dataclasses import dataclass, field

from edge.errors import InputError

MAX_SSID_BYTES = 32
# WPA's key is derived from the passphrase in this way (IEEE 802.11i).
KEY_ROUNDS, KEY_BYTES = 4096, 32


def checked_hostname(name: str) -> str:
    if not re.fullmatch(r"[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?", name.lower(), re.ASCII):
        raise InputError(f"--hostname: '{name}' will not do. Use up to 63 letters, digits and inner hyphens.")
    return name.lower()


@dataclass(frozen=True, slots=True)
class Wifi:
    ssid: str
    password: str = field(repr=False)  # empty for an open network
    country: str

    def __post_init__(self) -> None:
        if not 1 <= len(self._name) <= MAX_SSID_BYTES:
            raise InputError(f"--wifi: a network's name has 1 to {MAX_SSID_BYTES} bytes. Check it.")
        if not re.fullmatch("[A-Z]{2}", self.country) or self.country == "UK":
            raise InputError(
                "--wifi needs --wifi-country: the ISO code of where the board is, such as GB or US."
            )
        if self.password and not (8 <= len(self.password.encode()) <= 63 or self._is_key):
            raise InputError("the Wi-Fi password must have 8 to 63 characters, or none for an open network.")

    @property
    def _name(self) -> bytes:
        return self.ssid.encode(errors="surrogateescape")

    @property
    def _is_key(self) -> bool:
        return re.fullmatch("[0-9a-fA-F]{64}", self.password) is not None

    def connection(self) -> str:
        """A NetworkManager keyfile. With the name as bytes and the key in hex, nothing needs quoting."""
        lines = ["[connection]", "id=roadedge", "type=wifi", "autoconnect-retries=0", "auth-retries=0"]
        # Power saving, which 2 turns off, makes a quiet board miss packets.
        lines += ["[wifi]", f"ssid={''.join(f'{byte};' for byte in self._name)}", "powersave=2"]
        if self.password:
            key = hashlib.pbkdf2_hmac("sha1", self.password.encode(), self._name, KEY_ROUNDS, KEY_BYTES).hex()
            lines += ["[wifi-security]", "key-mgmt=wpa-psk", f"psk={self.password if self._is_key else key}"]
        return "\n".join([*lines, "[ipv4]", "method=auto", "[ipv6]", "method=auto", ""])
