"""Correcting the times of messages that were stamped before the clock was synced."""

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from edge.device.clock import Clock, SystemClock
from edge.frame import NS_PER_MS
from edge.messages import IntervalMessage, Message, encode, parse_time


class Span(Struct, frozen=True):
    """A run of messages that one unsynced clock stamped."""

    first_seq: int
    last_seq: int | None  # None while that clock is still in use
    boot_id: str
    boot_ns: int
    error_ns: int | None = None  # what must be added to their times, once that is known


def note_clock(
    spans: tuple[Span, ...], clock: SystemClock, next_seq: int, unsent_seq: int
) -> tuple[Span, ...]:
    """The spans when `clock` takes over at `next_seq`.

    Messages before `unsent_seq` may have left the board, so they stay as they are. So do those of
    an earlier boot, since nothing ties their clock to this one.
    """
    kept = []
    for span in spans:
        if span.error_ns is not None:
            kept.append(span)
            continue
        first = max(span.first_seq, unsent_seq)
        last = next_seq - 1 if span.last_seq is None else span.last_seq
        if span.boot_id == clock.boot_id and first <= last:
            error_ns = clock.boot_ns - span.boot_ns if clock.synced else None
            kept.append(Span(first, last, span.boot_id, span.boot_ns, error_ns))
    if not clock.synced:
        kept.append(Span(next_seq, None, clock.boot_id, clock.boot_ns))
    return tuple(kept)


def repaired(spans: tuple[Span, ...], seq: int, body: bytes) -> bytes:
    """The message as it is sent, the first time and every time after."""
    for span in spans:
        if span.error_ns is not None and span.first_seq <= seq <= (span.last_seq or 0):
            message: Message = msgspec.json.decode(body, type=Message)
            time_ns, right = parse_time(message.time) * NS_PER_MS, Clock(span.error_ns)
            if isinstance(message, IntervalMessage):
                time_ns = right.nearest_minute_ns(time_ns)
            return encode(replace(message, time=right.utc(time_ns), clock_synced=True))
    return body
