# Following spans along one lane, in 1/256 rows.

from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.stdlib cimport abs
from libc.string cimport memset

from strip_pixels cimport COLUMNS, add_to_profile
from spans cimport MAX_ROWS, MAX_SPANS, Span

cdef enum:
    ROW = 256
    MAX_TRACKS = 12
    PATH_POINTS = 32
    NS_PER_S = 1_000_000_000
    # A span that overlaps no track still joins one whose predicted end is this near.
    REACH = 3 * ROW
    # A new track's speed is only a guess, so its reach grows by this much a second.
    NEW_REACH_PER_S = 60 * ROW
    # A track that is unseen for longer has gone.
    COAST_NS = 250_000_000
    PATH_STEP_NS = 45_000_000
    NOT_YET = -1


ctypedef struct Track:
    int number
    int far, near, velocity  # velocity is per second
    int first_far, first_near
    int sightings
    bint reported
    int64_t seen_ns, entered_ns, left_ns  # the last two at the count line
    int frames_on_line
    int64_t strength
    int32_t profile[COLUMNS]
    int path_points  # counts on past PATH_POINTS, overwriting the oldest
    int64_t path_ns[PATH_POINTS]
    int path_rows[PATH_POINTS]  # of the near end, while that is in view


ctypedef struct Lane:
    Track tracks[MAX_TRACKS]
    int count
    int line  # the middle of the count line's row
    int first_row, end_row  # the rows that are in the picture
    int velocity  # of the last vehicle, as a guess for the next


cdef inline int travel_of(const Track *track) noexcept nogil:
    """How far its middle has come, signed."""
    return (track.far - track.first_far + track.near - track.first_near) // 2


cdef inline int step_of(const Track *track, int64_t elapsed_ns) noexcept nogil:
    return track.velocity * elapsed_ns // NS_PER_S


cdef inline int label_of(const Lane *lane, Span span, int64_t elapsed_ns) noexcept nogil:
    """The track whose predicted place overlaps the span most, or else is nearest within reach; -1 if none is."""
    cdef int best = -1, most = -MAX_ROWS * ROW, index, step, overlap, reach
    cdef const Track *track
    for index in range(lane.count):
        track = &lane.tracks[index]
        step = step_of(track, elapsed_ns)
        overlap = min(span.near * ROW, track.near + step) - max(span.far * ROW, track.far + step)
        reach = REACH + (NEW_REACH_PER_S * elapsed_ns // NS_PER_S if track.sightings == 1 else 0)
        if overlap > most and overlap >= -reach:
            best, most = index, overlap
    return best


cdef inline void move(const Lane *lane, Track *track, int far, int near, int64_t now_ns, int64_t elapsed_ns) noexcept nogil:
    """Go to a new place, and note when the count line, which a fast vehicle can jump, was covered."""
    cdef int line = lane.line
    if min(far, track.far) <= line <= max(near, track.near) and not track.reported:
        if track.entered_ns == NOT_YET:
            track.entered_ns = now_ns - elapsed_ns
            if track.near < line:
                track.entered_ns += elapsed_ns * (line - track.near) // (near - track.near)
            elif track.far > line:
                track.entered_ns += elapsed_ns * (track.far - line) // (track.far - far)
        track.left_ns = now_ns
        if far > line:
            track.left_ns -= elapsed_ns * (far - line) // max(far - track.far, far - line)
        elif near < line:
            track.left_ns -= elapsed_ns * (line - near) // max(track.near - near, line - near)
    track.far, track.near = far, near


cdef inline void see(const Lane *lane, Track *track, Span span, int64_t now_ns, int64_t elapsed_ns) noexcept nogil:
    cdef int far = span.far * ROW, near = span.near * ROW, slot
    # An end that is cut off by the end of the strip stands still, so only the other shows the speed.
    cdef int far_step = far - track.far, near_step = near - track.near
    cdef int step = near_step if span.far <= lane.first_row else far_step if span.near >= lane.end_row else (far_step + near_step) // 2
    cdef int velocity = <int64_t>step * NS_PER_S // max(elapsed_ns, NS_PER_S // 1000)
    track.velocity = velocity if track.sightings == 1 and elapsed_ns > PATH_STEP_NS else (track.velocity + velocity) // 2
    track.sightings += 1
    track.seen_ns = now_ns
    move(lane, track, far, near, now_ns, elapsed_ns)
    if span.near >= lane.end_row:
        return
    if track.path_points == 0 or now_ns - track.path_ns[(track.path_points - 1) % PATH_POINTS] >= PATH_STEP_NS:
        slot = track.path_points % PATH_POINTS
        track.path_ns[slot], track.path_rows[slot] = now_ns, span.near
        track.path_points += 1


cdef inline void start(Lane *lane, Span span, int64_t now_ns, int *numbered) noexcept nogil:
    if lane.count == MAX_TRACKS:
        return
    cdef Track *track = &lane.tracks[lane.count]
    lane.count += 1
    numbered[0] = numbered[0] % 2_000_000_000 + 1
    memset(track, 0, sizeof(Track))
    track.number, track.velocity, track.sightings = numbered[0], lane.velocity, 1
    track.far = track.first_far = span.far * ROW
    track.near = track.first_near = span.near * ROW
    track.seen_ns, track.entered_ns = now_ns, NOT_YET


cdef inline void follow(Lane *lane, const Span *spans, int span_count, int64_t now_ns, int64_t elapsed_ns, int *numbered) noexcept nogil:
    """Label each span with a track, carry on unseen tracks by prediction, and start tracks for the rest."""
    cdef Span found[MAX_TRACKS]
    cdef Span fresh[MAX_SPANS]
    cdef int fresh_count = 0, index, label, step
    cdef Span span
    cdef Track *track
    memset(found, 0, sizeof(found))
    # The nearest span comes first, and so keeps the label when a track parts.
    for index in reversed(range(span_count)):
        span = spans[index]
        label = label_of(lane, span, elapsed_ns)
        if label >= 0 and found[label].near == 0:
            found[label] = span
        else:
            fresh[fresh_count] = span
            fresh_count += 1
    for index in range(lane.count):
        track = &lane.tracks[index]
        if found[index].near:
            see(lane, track, found[index], now_ns, elapsed_ns)
        else:
            step = step_of(track, elapsed_ns)
            move(lane, track, track.far + step, track.near + step, now_ns, elapsed_ns)
    for index in range(fresh_count):
        start(lane, fresh[index], now_ns, numbered)
