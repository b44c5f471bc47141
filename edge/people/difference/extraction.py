"""The paper's sections 2.2.1 to 2.2.4: from three pictures to a mask of the people in the middle one."""

import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture
from edge.kernels import silhouettes
from edge.people.changes import Changes
from edge.people.view import View

Mask = NDArray[np.uint32]

PIXELS_PER_WORD = 32
# Smaller specks in a difference are noise.
PARTICLE_PX = 5
# What covers less than this share of a person, such as a pigeon, is not one: the paper's th7.
LEAST_PERSON_PERCENT = 13
# The paper's th2 and th4, and its th3 and th5, as multiples of the noise threshold.
NEARNESS, FLATNESS = 2, 10


class Extractor:
    def __init__(self, view: View, person_area: int, remove_shadows: bool) -> None:
        self._view, self._remove_shadows = view, remove_shadows
        self._least_area = person_area * LEAST_PERSON_PERCENT // 100
        self._middle, self._last, self._matched = view.blank(), view.blank(), view.blank()
        masks = np.zeros((6, view.shape[0], view.shape[1] // PIXELS_PER_WORD), np.uint32)
        self.people, self._before, self._after, self._spare, self._flat, self._everything = masks
        self._everything[:] = np.iinfo(np.uint32).max
        self._room = np.empty(silhouettes.room_for(self.people), np.int32)
        self._levels = np.zeros(256, np.int32)
        self._changes = Changes()
        self._pictures = 0

    def add(self, luma: Picture) -> bool:
        """Take the next picture. True if `people` now holds the mask for the one before it."""
        self._middle, self._last = self._last, self._middle
        self._before, self._after = self._after, self._before
        self._view.take(luma, self._last)
        self._pictures += 1
        if self._pictures >= 2:
            self._find_change()
        if self._pictures < 3:
            return False
        np.bitwise_and(self._before, self._after, out=self.people)
        silhouettes.drop_particles(self.people, self._least_area, self._room)
        if self._remove_shadows:
            self._subtract_shadow_and_floor()
        return True

    def forget(self) -> None:
        self._pictures = 0

    def _find_change(self) -> None:
        self._matched[:] = self._middle
        self._changes.match_exposure(self._matched, self._last)
        self._changes.learn_noise()
        silhouettes.differ(self._matched, self._last, self._changes.threshold + 1, self._after)
        silhouettes.drop_particles(self._after, PARTICLE_PX, self._room)
        self._join(self._after)
        silhouettes.fill_holes(self._after, self._room)

    def _join(self, mask: Mask) -> None:
        silhouettes.spread(mask, True, self._spare)
        silhouettes.spread(self._spare, False, mask)

    def _subtract_shadow_and_floor(self) -> None:
        """The commonest level among what moves is the shadows'; in the whole picture, the floor's."""
        floor_level = self._commonest_level(self._everything)
        shadow_level = self._commonest_level(self.people)
        moving_area, threshold = int(self._levels.sum()), self._changes.threshold
        self._flat.fill(0)
        for level in (shadow_level, floor_level):
            silhouettes.mark_flat(
                self._middle, self.people, level, NEARNESS * threshold, FLATNESS * threshold, self._flat
            )
        silhouettes.histogram(self._middle, self._flat, self._levels)
        # Equation 11. With less than half, the commonest level is more likely somebody's coat.
        if 2 * int(self._levels.sum()) > moving_area:
            np.bitwise_xor(self.people, self._flat, out=self.people)
            # The cross cannot clear a shadow's rim, which is left as a thin line.
            silhouettes.spread(self.people, False, self._spare)
            silhouettes.spread(self._spare, True, self.people)
            self._join(self.people)
            silhouettes.drop_particles(self.people, self._least_area, self._room)

    def _commonest_level(self, mask: Mask) -> int:
        silhouettes.histogram(self._middle, mask, self._levels)
        return int(self._levels.argmax())
