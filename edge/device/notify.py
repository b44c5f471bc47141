"""Telling systemd that the service has started and is alive."""

import os
import socket
import time
from contextlib import suppress

LONGEST_FEED_S = 5.0


class Notifier:
    """Does nothing outside systemd, and never blocks."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        limit_us = os.environ.get("WATCHDOG_USEC", "")
        self._feed_every_s = (
            min(LONGEST_FEED_S, int(limit_us) / 4e6) if limit_us.isdecimal() else LONGEST_FEED_S
        )
        self._feed_at = 0.0

    def say(self, state: str) -> None:
        if self._address:
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.sendto(state.encode(), socket.MSG_DONTWAIT, self._address)

    def feed_watchdog(self) -> None:
        """Cheap enough to call for every frame."""
        if (now := time.monotonic()) >= self._feed_at:
            self._feed_at = now + self._feed_every_s
            self.say("WATCHDOG=1")
