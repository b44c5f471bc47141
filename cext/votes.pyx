"""From the people detector's answers to people: cells vote for centres, and near votes are pooled."""

from libc.stdint cimport int32_t, int64_t

from vector cimport *

# A row of answers, of votes or of people: a strength, a centre, four values that are only averaged, and
# the width and height beyond a typical person's.
cdef enum:
    STRENGTH, X, Y
    EXTRA_WIDTH = 7
    EXTRA_HEIGHT, FIELDS
    CELL_SIDE = 64  # in the answers' unit
    ODDS_SHIFT = 2  # the table of chances has an entry for every four steps of log-odds


def cast(const int16_t[:, :, ::1] answers, const uint8_t[:, ::1] awake, const uint8_t[::1] chances,
         int32_t[:, ::1] votes):
    """List the awake cells that see some chance of a person, as far as `votes` has room. Returns how many.

    `chances` is indexed by 128 + a quarter of the first answer.
    """
    if answers.shape[0] != awake.shape[0] or answers.shape[1] != awake.shape[1]:
        raise ValueError("the answers and the cells differ in shape")
    if answers.shape[2] < FIELDS or votes.shape[1] != FIELDS or chances.shape[0] != 256:
        raise ValueError("rows must have 9 fields, and the table 256 chances")
    cdef Py_ssize_t row, column, field, count = 0
    cdef int chance
    with nogil:
        for row in range(awake.shape[0]):
            for column in range(awake.shape[1]):
                if not awake[row, column] or count == votes.shape[0]:
                    continue
                chance = chances[min(max(128 + (answers[row, column, STRENGTH] >> ODDS_SHIFT), 0), 255)]
                if chance:
                    for field in range(FIELDS):
                        votes[count, field] = answers[row, column, field]
                    votes[count, STRENGTH] = chance
                    votes[count, X] += CELL_SIDE * column + CELL_SIDE // 2
                    votes[count, Y] += CELL_SIDE * row + CELL_SIDE // 2
                    count += 1
    return count


def pool(int32_t[:, ::1] votes, int radius, int least_vote, int32_t[:, ::1] people):
    """The strongest vote takes all within `radius`, and so on down to `least_vote`. Returns how many pools.

    The radius grows by a fifth of that vote's extra width and height, to suit people near the camera.
    A pool's strength is its votes' sum, and its other fields their weighted means. Votes are used up.
    """
    if votes.shape[1] != FIELDS or people.shape[1] != FIELDS or least_vote < 1 or radius < 0:
        raise ValueError("rows must have 9 fields, and the least vote and the radius be positive")
    cdef Py_ssize_t n, best, field, count = 0
    cdef int64_t sums[FIELDS]
    cdef int64_t dx, dy, reach
    with nogil:
        while votes.shape[0] and count < people.shape[0]:
            best = 0
            for n in range(votes.shape[0]):
                if votes[n, STRENGTH] > votes[best, STRENGTH]:
                    best = n
            if votes[best, STRENGTH] < least_vote:
                break
            reach = radius + max(votes[best, EXTRA_WIDTH] + votes[best, EXTRA_HEIGHT], 0) // 5
            for field in range(FIELDS):
                sums[field] = 0
            for n in range(votes.shape[0]):
                dx, dy = votes[n, X] - votes[best, X], votes[n, Y] - votes[best, Y]
                if votes[n, STRENGTH] > 0 and dx * dx + dy * dy <= reach * reach:
                    sums[STRENGTH] += votes[n, STRENGTH]
                    for field in range(X, FIELDS):
                        sums[field] += <int64_t>votes[n, STRENGTH] * votes[n, field]
                    votes[n, STRENGTH] = 0
            people[count, STRENGTH] = sums[STRENGTH]
            for field in range(X, FIELDS):
                people[count, field] = sums[field] // sums[STRENGTH]
            count += 1
    return count
