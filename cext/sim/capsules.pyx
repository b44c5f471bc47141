"""Paints capsules: line segments with a radius, from which the simulator builds people."""

from libc.math cimport fabsf, floorf, sinf, sqrtf
from libc.stdint cimport int32_t, uint32_t

# The columns of a capsule's row. Places and radii are in pixels.
cdef enum:
    X0, Y0, R0, X1, Y1, R1, TONE, MOTTLE, STRIPES, GRAIN, OWNER, COLUMNS

cdef struct Window:
    int left, top, right, bottom

cdef struct Hit:
    float cover  # 0..1 of the pixel
    float along  # in radii from the first end
    float across  # in radii from the axis
    float out_x, out_y  # the surface's slope


cdef inline float clamp(float value, float low, float high) noexcept nogil:
    return low if value < low else high if value > high else value


cdef inline Window window(const float *c, int width, int height) noexcept nogil:
    return Window(
        <int>clamp(min(c[X0] - c[R0], c[X1] - c[R1]) - 1, 0, width),
        <int>clamp(min(c[Y0] - c[R0], c[Y1] - c[R1]) - 1, 0, height),
        <int>clamp(max(c[X0] + c[R0], c[X1] + c[R1]) + 2, 0, width),
        <int>clamp(max(c[Y0] + c[R0], c[Y1] + c[R1]) + 2, 0, height),
    )


cdef inline Hit hit(const float *c, int column, int row) noexcept nogil:
    cdef float ax = c[X1] - c[X0] + <float>1e-3, ay = c[Y1] - c[Y0]
    cdef float x = column + <float>0.5 - c[X0], y = row + <float>0.5 - c[Y0]
    cdef float length = sqrtf(ax * ax + ay * ay) + <float>1e-6
    cdef float along = (x * ax + y * ay) / length, share = clamp(along / length, 0, 1)
    cdef float radius = c[R0] + share * (c[R1] - c[R0])
    cdef float dx = x - share * ax, dy = y - share * ay
    return Hit(
        clamp(radius + <float>0.5 - sqrtf(dx * dx + dy * dy), 0, min(1, 2 * radius)),
        along / radius, (x * ay - y * ax) / length / radius, dx / radius, dy / radius,
    )


cdef inline float lattice(int x, int y) noexcept nogil:
    cdef uint32_t mixed = <uint32_t>x * 374761393U + <uint32_t>y * 668265263U
    return <float>((mixed ^ (mixed >> 13)) * 1274126177U >> 16) / 32768 - 1


cdef inline float value_noise(float x, float y) noexcept nogil:
    cdef int i = <int>floorf(x), j = <int>floorf(y)
    cdef float u = x - i, v = y - j
    return ((lattice(i, j) * (1 - u) + lattice(i + 1, j) * u) * (1 - v)
            + (lattice(i, j + 1) * (1 - u) + lattice(i + 1, j + 1) * u) * v)


def paint(float[:, ::1] picture, int32_t[:, ::1] owners, const float[:, ::1] capsules,
          float light_x, float light_y, float relief):
    """Paint shaded, patterned capsules in order, and note in `owners` whose each pixel is."""
    if (capsules.shape[1], owners.shape[0], owners.shape[1]) != (COLUMNS, picture.shape[0], picture.shape[1]):
        raise ValueError("the capsules' columns or the owners' shape are wrong")
    cdef const float *c
    cdef Window box
    cdef Hit at
    cdef int n, row, column
    cdef float tone, rim, weave
    with nogil:
        for n in range(capsules.shape[0]):
            c = &capsules[n, 0]
            box = window(c, picture.shape[1], picture.shape[0])
            for row in range(box.top, box.bottom):
                for column in range(box.left, box.right):
                    at = hit(c, column, row)
                    if at.cover <= 0:
                        continue
                    rim = min(at.out_x * at.out_x + at.out_y * at.out_y, 1)
                    tone = 1 + light_x * at.out_x + light_y * at.out_y - relief * rim
                    tone += c[MOTTLE] * value_noise(at.along * c[GRAIN] + 999 * c[TONE], at.across * c[GRAIN])
                    if c[STRIPES] != 0:
                        weave = at.along if c[STRIPES] > 0 else at.across
                        tone += fabsf(c[STRIPES]) * sinf(4 * c[GRAIN] * weave)
                    tone = c[TONE] * max(tone, <float>0.1)
                    picture[row, column] += at.cover * (tone - picture[row, column])
                    if at.cover > 0.5:
                        owners[row, column] = <int32_t>c[OWNER]


def cover(float[:, ::1] mask, const float[:, ::1] capsules):
    """Raise `mask` to the share of each pixel that a capsule covers."""
    if capsules.shape[1] != COLUMNS:
        raise ValueError("the capsules' columns are wrong")
    cdef Window box
    cdef int n, row, column
    with nogil:
        for n in range(capsules.shape[0]):
            box = window(&capsules[n, 0], mask.shape[1], mask.shape[0])
            for row in range(box.top, box.bottom):
                for column in range(box.left, box.right):
                    mask[row, column] = max(mask[row, column], hit(&capsules[n, 0], column, row).cover)
