"""Method `edges`, from the lanes' strips to the tracks that crossed the count line."""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset

from span_tracks cimport *
from spans cimport *
from strip_pixels cimport *
from vector cimport count_bits

cdef enum:
    # The background learns at this pace whatever the frame rate, one grey level at a time.
    TICK_NS = 95_000_000
    # A pixel is still when it did not move in this many ticks.
    STILL_TICKS = 5
    # The strips have two blank rows before and after them, for the 3×3 filters.
    PAD = 2 * COLUMNS
    # A vehicle is a track that has come this far; shimmer and shadows of trees stay in one place.
    MIN_TRAVEL = 5 * ROW
    # A vehicle is reported this long after it left the line, if it is still in view.
    REPORT_NS = 400_000_000
    # No red light lasts longer. After this many seconds on the line, a vehicle is parked and joins the background.
    PARKED_S = 150


ctypedef struct Strip:
    uint8_t picture[PAD + MAX_ROWS * COLUMNS + PAD]
    uint8_t smooth[PAD + MAX_ROWS * COLUMNS + PAD]
    uint8_t background[PAD + MAX_ROWS * COLUMNS + PAD]
    uint8_t last_tick[MAX_ROWS * COLUMNS]
    uint32_t moved[STILL_TICKS * MAX_ROWS]
    uint32_t background_edges[2 * MAX_ROWS]
    uint32_t plane[MAX_ROWS]
    Lane lane


cdef class Tracker:
    """Reads the lanes' strips from `view` at each `advance`. `planes` has a bit for each pixel of a lane."""

    cdef const uint8_t[:, :, ::1] view
    cdef Strip *strips
    cdef int lanes, rows, ticks, numbered
    cdef int64_t last_ns, tick_ns
    cdef Shaping shaping
    cdef public uint8_t edge_threshold, motion_threshold
    cdef readonly int64_t open_since_ns

    def __cinit__(self, const uint8_t[:, :, ::1] view, const uint8_t[:, :, ::1] background, const uint32_t[:, ::1] planes,
                  int line_row, Shaping shaping):
        self.view, self.lanes, self.rows, self.shaping = view, view.shape[0], view.shape[1], shaping
        if not (0 < line_row < self.rows - 1 and self.rows <= MAX_ROWS and view.shape[2] == background.shape[2] == COLUMNS):
            raise ValueError("a strip is 32 columns by at most 48 rows, with the line in it")
        if not (background.shape[0] == planes.shape[0] == self.lanes and background.shape[1] == planes.shape[1] == self.rows):
            raise ValueError("view, background and planes differ in shape")
        if not fits(self.rows, shaping):
            raise ValueError("holes and specks are at most 15 rows")
        self.strips = <Strip *>PyMem_Malloc(self.lanes * sizeof(Strip))
        if not self.strips:
            raise MemoryError
        memset(self.strips, 0, self.lanes * sizeof(Strip))
        self.last_ns = NOT_YET
        for index in range(self.lanes):
            self.prepare(&self.strips[index], &background[index, 0, 0], &planes[index, 0], line_row)

    def __dealloc__(self):
        PyMem_Free(self.strips)

    def advance(self, int64_t time_ns):
        """Take in one frame. Returns a row for each vehicle that has finished crossing, or None."""
        cdef int index, ticks
        if self.last_ns == NOT_YET:
            self.last_ns, self.tick_ns = time_ns, time_ns - TICK_NS
        with nogil:
            ticks = min((time_ns - self.tick_ns) // TICK_NS, 255)
            for index in range(self.lanes):
                self.analyse(&self.strips[index], &self.view[index, 0, 0], ticks, time_ns)
            if ticks:
                self.tick_ns, self.ticks = time_ns, (self.ticks + 1) % STILL_TICKS
        self.last_ns = time_ns
        return self.collect(False)

    def finish(self):
        """The rows of the vehicles that have reached the line and are not yet reported, or None."""
        return self.collect(True)

    def tracks(self):
        """Lane, number, first row and end row of each vehicle that was seen in the last frame."""
        cdef Track *track
        found = []
        for index in range(self.lanes):
            for slot in range(self.strips[index].lane.count):
                track = &self.strips[index].lane.tracks[slot]
                if track.seen_ns == self.last_ns and track.sightings > 1:
                    found.append((index, track.number, track.far // ROW, track.near // ROW))
        return found

    cdef void prepare(self, Strip *strip, const uint8_t *background, const uint32_t *plane, int line_row) noexcept:
        cdef int row
        memcpy(strip.picture + PAD, background, self.rows * COLUMNS)
        median_3x3(strip.picture + PAD, self.rows, strip.background + PAD)
        memcpy(strip.last_tick, strip.background + PAD, self.rows * COLUMNS)
        memcpy(strip.plane, plane, self.rows * sizeof(uint32_t))
        strip.lane.line, strip.lane.first_row = line_row * ROW + ROW // 2, self.rows
        for row in range(self.rows):
            if plane[row]:
                strip.lane.first_row, strip.lane.end_row = min(strip.lane.first_row, row), row + 1

    cdef void analyse(self, Strip *strip, const uint8_t *picture, int ticks, int64_t time_ns) noexcept nogil:
        cdef uint32_t edges[2 * MAX_ROWS]
        cdef uint32_t differing[MAX_ROWS]
        cdef uint8_t counts[MAX_ROWS]
        cdef int row
        cdef Span spans[MAX_SPANS]
        memcpy(strip.picture + PAD, picture, self.rows * COLUMNS)
        median_3x3(strip.picture + PAD, self.rows, strip.smooth + PAD)
        if ticks:
            self.learn(strip, ticks)
        mark_edges(strip.smooth + PAD, self.rows, self.edge_threshold, edges)
        project(edges, strip.background_edges, strip.plane, self.rows, counts)
        mark_differing(strip.smooth + PAD, strip.background + PAD, self.rows, self.edge_threshold * 3 // 4, differing)
        # A lorry's plain roof is wider than the zone and has no edges there, but it is not the road either.
        for row in range(self.rows):
            if count_bits(differing[row] & strip.plane[row]) >= self.shaping.sure_edges:
                counts[row] = max(counts[row], self.shaping.faint_edges)
        cdef int span_count = list_spans(shape_rows(counts, self.rows, self.shaping), spans)
        follow(&strip.lane, spans, span_count, time_ns, time_ns - self.last_ns, &self.numbered)
        self.note_profiles(strip, edges, differing)

    cdef void learn(self, Strip *strip, int ticks) noexcept nogil:
        """Update the background where nothing moves and no vehicle waits on the line, and find its edges."""
        cdef uint32_t busy[MAX_ROWS]
        cdef Track *track
        cdef int slot, row
        mark_differing(strip.smooth + PAD, strip.last_tick, self.rows, self.motion_threshold, strip.moved + self.ticks * self.rows)
        memcpy(strip.last_tick, strip.smooth + PAD, self.rows * COLUMNS)
        memset(busy, 0, sizeof(busy))
        accumulate(strip.moved, STILL_TICKS, self.rows, busy)
        for slot in range(strip.lane.count):
            track = &strip.lane.tracks[slot]
            if is_crossing(track) and abs(travel_of(track)) >= MIN_TRAVEL:
                for row in range(max(track.far // ROW, 0), min(track.near // ROW, self.rows)):
                    busy[row] = 0xFFFFFFFFu
        creep_background(strip.smooth + PAD, busy, self.rows, self.motion_threshold // 4, ticks, strip.background + PAD)
        # A lower threshold than the picture's keeps noise from lifting a faint road marking over it.
        mark_edges(strip.background + PAD, self.rows, self.edge_threshold // 2, strip.background_edges)

    cdef void note_profiles(self, Strip *strip, const uint32_t *edges, const uint32_t *differing) noexcept nogil:
        """Record where across the lane each vehicle on the line has edges."""
        cdef int first = strip.lane.line // ROW - 1, slot, row
        cdef uint32_t columns
        cdef Track *track
        for slot in range(strip.lane.count):
            track = &strip.lane.tracks[slot]
            if is_crossing(track) and track.left_ns > self.last_ns and track.seen_ns > self.last_ns:
                columns = 0
                for row in range(first, first + 3):
                    track.strength += count_bits(edges[row] & ~strip.background_edges[row] & strip.plane[row])
                    columns |= differing[row]
                add_to_profile(columns, track.profile)
                track.frames_on_line += 1

    cdef list collect(self, bint everything):
        """Report the vehicles that have crossed, and forget the tracks that have gone."""
        cdef list crossed = None
        cdef Lane *lane
        cdef Track *track
        cdef int index, slot
        cdef bint gone, parked
        self.open_since_ns = self.last_ns
        for index in range(self.lanes):
            lane = &self.strips[index].lane
            for slot in reversed(range(lane.count)):
                track = &lane.tracks[slot]
                gone = everything or self.last_ns - track.seen_ns > COAST_NS
                parked = self.last_ns - track.entered_ns > <int64_t>PARKED_S * NS_PER_S
                if is_crossing(track) and (gone or parked or self.last_ns - track.left_ns > REPORT_NS):
                    if abs(travel_of(track)) >= MIN_TRAVEL and track.frames_on_line:
                        crossed = (crossed or []) + [row_of(index, track)]
                        track.reported, lane.velocity = True, track.velocity
                    else:
                        track.entered_ns = NOT_YET
                if is_crossing(track):
                    self.open_since_ns = min(self.open_since_ns, track.entered_ns)
                if gone:
                    lane.count -= 1
                    track[0] = lane.tracks[lane.count]
        return crossed


cdef inline bint is_crossing(const Track *track) noexcept nogil:
    return track.entered_ns != NOT_YET and not track.reported


cdef tuple row_of(int lane, Track *track):
    path = []
    for point in range(max(track.path_points - PATH_POINTS, 0), track.path_points):
        slot = point % PATH_POINTS
        path.append((track.path_ns[slot], track.path_rows[slot]))
    return lane, track.entered_ns, track.left_ns, track.frames_on_line, track.profile, track.strength, travel_of(track) > 0, path
