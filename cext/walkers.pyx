"""The people tracker's work on every pair: of a track and a detection, and of two detections.

A row is a place, a drift (how far it moves in some fixed time), and values that each function names.
"""

from libc.stdint cimport int32_t, int64_t

cdef enum:
    X, Y, DRIFT_X, DRIFT_Y
    STRENGTH = 4
    DOUBT = 4
    REACH = 5


cdef inline int64_t apart(const int32_t *a, const int32_t *b, int field) noexcept nogil:
    """The squared distance between two places, or two drifts."""
    cdef int64_t across = <int64_t>a[field] - b[field], down = <int64_t>a[field + 1] - b[field + 1]
    return across * across + down * down


def list_fits(const int32_t[:, ::1] tracks, const int32_t[:, ::1] found, int64_t[:, ::1] fits):
    """List cost, track and detection for the pairs within the track's reach, while there is room.

    Rows of tracks end in doubt and reach, and of detections in doubt. The misfit is in place and drift
    together, and the cost is its square plus both doubts. Returns how many pairs.
    """
    if tracks.shape[1] != REACH + 1 or found.shape[1] != DOUBT + 1 or fits.shape[1] != 3:
        raise ValueError("tracks have 6 fields, detections 5 and fits 3")
    cdef Py_ssize_t track, one, count = 0
    cdef int64_t misfit
    with nogil:
        for track in range(tracks.shape[0]):
            for one in range(found.shape[0]):
                misfit = apart(&tracks[track, 0], &found[one, 0], X)
                misfit += apart(&tracks[track, 0], &found[one, 0], DRIFT_X)
                if misfit < <int64_t>tracks[track, REACH] * tracks[track, REACH] and count < fits.shape[0]:
                    fits[count, 0] = misfit + tracks[track, DOUBT] + found[one, DOUBT]
                    fits[count, 1], fits[count, 2] = track, one
                    count += 1
    return count


def strongest_company(const int32_t[:, ::1] found, int64_t reach, int64_t veer, int32_t[::1] strongest):
    """For each row, the greatest strength within `reach` of its place and `veer` of its drift."""
    if found.shape[1] != STRENGTH + 1 or strongest.shape[0] != found.shape[0]:
        raise ValueError("each detection has 5 fields, and one result")
    cdef Py_ssize_t one, other
    with nogil:
        for one in range(found.shape[0]):
            strongest[one] = found[one, STRENGTH]
            for other in range(found.shape[0]):
                if (apart(&found[one, 0], &found[other, 0], X) < reach * reach
                        and apart(&found[one, 0], &found[other, 0], DRIFT_X) <= veer * veer):
                    strongest[one] = max(strongest[one], found[other, STRENGTH])
