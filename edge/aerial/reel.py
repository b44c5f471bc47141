"""The stills round the one that is being analysed."""

from collections import deque

from edge.aerial.still import Still

# The background is a median over this long before and after, and vehicles are traced back as far.
WINDOW_S = 10.0
# Beyond that, a still is kept now and then, to find when a vehicle that has been waiting arrived.
SPARSE_EVERY_S, SPARSE_S = 2.0, 60.0


class Reel:
    def __init__(self) -> None:
        self._sparse: deque[Still] = deque()
        self._past: deque[Still] = deque()
        self._ahead: deque[Still] = deque()

    def add(self, still: Still) -> None:
        self._ahead.append(still)

    def next(self, *, draining: bool) -> Still | None:
        """Move on to the next still, once enough of its future is known or no more will be."""
        ahead = self._ahead
        if not ahead or not (draining or ahead[-1].time_s - ahead[0].time_s >= WINDOW_S):
            return None
        still = ahead.popleft()
        self._past.append(still)
        while len(self._past) > 2 and still.time_s - self._past[0].time_s > WINDOW_S:
            old = self._past.popleft()
            if not self._sparse or old.time_s - self._sparse[-1].time_s >= SPARSE_EVERY_S:
                self._sparse.append(old)
        while self._sparse and still.time_s - self._sparse[0].time_s > SPARSE_S:
            self._sparse.popleft()
        return still

    @property
    def distant(self) -> list[Still]:
        return list(self._sparse)

    @property
    def recent(self) -> list[Still]:
        return list(self._past)[:-1]

    @property
    def coming(self) -> list[Still]:
        return [still for still in self._ahead if still.time_s - self._past[-1].time_s <= WINDOW_S]

    @property
    def history(self) -> list[Still]:
        """All that is kept, up to and with the present still."""
        return [*self._sparse, *self._past]
