"""What is wrong with a board just now."""

import logging

log = logging.getLogger(__name__)


class Problems:
    """Each is logged when it begins and when it ends, and stands in the status between."""

    def __init__(self) -> None:
        self._texts: dict[str, str] = {}

    def report(self, subject: str, text: str, *, quietly: bool = False) -> None:
        if self._texts.get(subject) != text and not quietly:
            log.warning("%s", text)
        self._texts[subject] = text

    def clear(self, subject: str, news: str) -> None:
        if self._texts.pop(subject, None):
            log.info("%s", news)

    def get(self, subject: str) -> str | None:
        return self._texts.get(subject)

    def all(self) -> tuple[str, ...]:
        return tuple(self._texts.values())
