"""The pixel kernels of methods `edges` and `loops`, one by one. Pictures are 32 columns wide."""

from libc.stdint cimport int16_t, uint8_t, uint32_t
from libc.string cimport memset

cimport spans
cimport strip_pixels as pixels
from strip_pixels cimport COLUMNS, FRACTION


cdef int rows_of(const uint8_t[:, ::1] picture, tuple same) except -1:
    """The picture's rows, which the other pictures and masks must have too."""
    if picture.shape[0] == 0 or picture.shape[1] != COLUMNS:
        raise ValueError("a picture is 32 columns wide")
    for other in same:
        if other.shape not in ((picture.shape[0],), (picture.shape[0], COLUMNS)):
            raise ValueError("pictures and masks differ in shape")
    return picture.shape[0]


cdef int inner_rows_of(const uint8_t[:, ::1] padded, tuple same) except -1:
    if padded.shape[0] < 5:
        raise ValueError("a filter needs two more rows before and after its own")
    return rows_of(padded[2:padded.shape[0] - 2], same)


def median_difference(const uint8_t[:, ::1] now, const uint8_t[:, ::1] before):
    """A pixel's usual change between two frames, which is about the noise's deviation. 0 is outside the picture."""
    cdef int size = rows_of(now, (before,)) * COLUMNS, at, inside = 0, level = 0
    cdef const uint8_t *a = &now[0, 0]
    cdef const uint8_t *b = &before[0, 0]
    cdef int histogram[256]
    memset(histogram, 0, sizeof(histogram))
    for at in range(size):
        histogram[max(a[at], b[at]) - min(a[at], b[at])] += a[at] != 0
        inside += a[at] != 0
    while 2 * histogram[level] < inside:
        level += 1
        histogram[level] += histogram[level - 1]
    return level


def mark_differing(const uint8_t[:, ::1] one, const uint8_t[:, ::1] other, uint8_t threshold, uint32_t[::1] mask):
    pixels.mark_differing(&one[0, 0], &other[0, 0], rows_of(one, (other, mask)), threshold, &mask[0])


def accumulate(const uint32_t[:, ::1] history, uint32_t[::1] moving):
    if history.shape[1] != moving.shape[0]:
        raise ValueError("masks differ in shape")
    pixels.accumulate(&history[0, 0], history.shape[0], moving.shape[0], &moving[0])


def creep_background(const uint8_t[:, ::1] now, const uint32_t[::1] moving, uint8_t tolerance, uint8_t step, uint8_t[:, ::1] background):
    pixels.creep_background(&now[0, 0], &moving[0], rows_of(now, (moving, background)), tolerance, step, &background[0, 0])


def blend_background(const uint8_t[:, ::1] now, uint8_t tolerance, uint8_t road_gain, uint8_t other_gain, int16_t[:, ::1] fine,
                     uint8_t[:, ::1] background):
    if max(road_gain, other_gain) > 1 << FRACTION:
        raise ValueError("a gain is at most 128")
    pixels.blend_background(&now[0, 0], rows_of(now, (fine, background)), tolerance, road_gain, other_gain, &fine[0, 0], &background[0, 0])


def median_3x3(const uint8_t[:, ::1] padded, uint8_t[:, ::1] out):
    pixels.median_3x3(&padded[2, 0], inner_rows_of(padded, (out,)), &out[0, 0])


def mark_edges(const uint8_t[:, ::1] padded, uint8_t threshold, uint32_t[:, ::1] edges):
    cdef int rows = inner_rows_of(padded, ())
    if edges.shape[0] != 2 or edges.shape[1] != rows:
        raise ValueError("edges are two masks of the picture's shape")
    pixels.mark_edges(&padded[2, 0], rows, threshold, &edges[0, 0])


def project(const uint32_t[:, ::1] edges, const uint32_t[:, ::1] background_edges, const uint32_t[::1] lane, uint8_t[::1] counts):
    if not (edges.shape[0] == background_edges.shape[0] == 2 and edges.shape[1] == background_edges.shape[1] == lane.shape[0] == counts.shape[0]):
        raise ValueError("masks differ in shape")
    pixels.project(&edges[0, 0], &background_edges[0, 0], &lane[0], counts.shape[0], &counts[0])


def find_spans(const uint8_t[::1] counts, spans.Shaping shaping):
    """The first row and end row of each span."""
    cdef spans.Span found[spans.MAX_SPANS]
    if not spans.fits(counts.shape[0], shaping):
        raise ValueError("at most 48 rows, and holes and specks of at most 15")
    count = spans.list_spans(spans.shape_rows(&counts[0], counts.shape[0], shaping), found)
    return [(found[index].far, found[index].near) for index in range(count)]


def sum_loop(const uint8_t[:, ::1] now, const uint8_t[:, ::1] before, const uint8_t[:, ::1] background, const uint32_t[::1] loop,
             uint8_t tolerance):
    """A loop's three outputs: change, motion and contrast."""
    sums = pixels.sum_loop(&now[0, 0], &before[0, 0], &background[0, 0], &loop[0], rows_of(now, (before, background, loop)), tolerance)
    return sums.change, sums.motion, sums.contrast
