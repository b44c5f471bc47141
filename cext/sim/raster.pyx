"""Draws lit, convex quads for the road simulator. It makes pictures only, so it may use floating point.

A lens is 16 numbers: the 3×3 rotation into the camera, the eye, the focal length, the picture's centre and
the road's bend. A pose is 6: x, y, yaw, how far x and y lean for each metre of height, and a factor on
height, so that (lean, 0) casts a shadow and (0, -1) mirrors in the road.
"""

from libc.math cimport ceilf, cosf, fabsf, sinf, sqrtf
from libc.stdint cimport uint8_t

cdef float NEAREST_M = 0.5

cpdef enum Blend:
    REPLACE, LIGHTEN, ADD

ctypedef struct Corner:
    float x, y, z  # in the camera's axes; once projected, the pixel and 1/depth
    float sky, sun, glow

ctypedef struct Polygon:
    Corner corners[6]
    int count


cdef inline Corner between(const Corner *a, const Corner *b, float share) noexcept nogil:
    return Corner(a.x + share * (b.x - a.x), a.y + share * (b.y - a.y), a.z + share * (b.z - a.z),
                  a.sky + share * (b.sky - a.sky), a.sun + share * (b.sun - a.sun), a.glow + share * (b.glow - a.glow))


cdef inline void place(const float *lens, const float *pose, float cos, float sin, const float *point, float *sight, Corner *corner) noexcept nogil:
    """A model's point as the line of sight to it, and in the camera's own axes."""
    cdef float y = pose[1] + sin * point[0] + cos * point[1] + pose[4] * point[2]
    sight[0] = pose[0] + cos * point[0] - sin * point[1] + pose[3] * point[2] + lens[15] * y * y - lens[9]
    sight[1] = y - lens[10]
    sight[2] = pose[5] * point[2] - lens[11]
    corner.x = lens[0] * sight[0] + lens[1] * sight[1] + lens[2] * sight[2]
    corner.y = lens[3] * sight[0] + lens[4] * sight[1] + lens[5] * sight[2]
    corner.z = lens[6] * sight[0] + lens[7] * sight[1] + lens[8] * sight[2]


cdef float project(const float *lens, Corner *quad, Polygon *polygon) noexcept nogil:
    """Cut off what is behind the camera and project the rest. The area is positive for a front face."""
    cdef Corner *a
    cdef Corner *b
    cdef Corner *corner
    cdef float area = 0
    cdef int k
    polygon.count = 0
    for k in range(4):
        a, b = &quad[k], &quad[(k + 1) % 4]
        if a.z >= NEAREST_M:
            polygon.corners[polygon.count] = a[0]
            polygon.count += 1
        if (a.z >= NEAREST_M) != (b.z >= NEAREST_M):
            polygon.corners[polygon.count] = between(a, b, (NEAREST_M - a.z) / (b.z - a.z))
            polygon.count += 1
    for k in range(polygon.count):
        corner = &polygon.corners[k]
        corner.z = 1 / corner.z
        corner.x = lens[12] * corner.x * corner.z + lens[13]
        corner.y = lens[12] * corner.y * corner.z + lens[14]
    for k in range(polygon.count):
        a, b = &polygon.corners[k], &polygon.corners[(k + 1) % polygon.count]
        area += a.y * b.x - a.x * b.y
    return area / 2


cdef inline int first_from(float edge, int size) noexcept nogil:
    return <int>ceilf(min(max(edge, 0), size))


cdef inline void rows_of(const Polygon *polygon, int height, int *top, int *bottom) noexcept nogil:
    cdef int k, row
    top[0], bottom[0] = height, 0
    for k in range(polygon.count):
        row = first_from(polygon.corners[k].y, height)
        top[0], bottom[0] = min(top[0], row), max(bottom[0], row)


cdef inline bint span_of(Polygon *polygon, int row, Corner *left, Corner *right) noexcept nogil:
    cdef Corner *a
    cdef Corner *b
    cdef Corner meeting
    cdef int k
    left[0], right[0] = Corner(1e30, 0, 0, 0, 0, 0), Corner(-1e30, 0, 0, 0, 0, 0)
    for k in range(polygon.count):
        a, b = &polygon.corners[k], &polygon.corners[k + 1 if k + 1 < polygon.count else 0]
        if (a.y <= row) != (b.y <= row):
            meeting = between(a, b, (row - a.y) / (b.y - a.y))
            if meeting.x < left.x:
                left[0] = meeting
            if meeting.x > right.x:
                right[0] = meeting
    return right.x > left.x


cdef inline void shine(const float *sight, const float *normal, float cos, float sin, const float *surface, const float *light, Corner *corner) noexcept nogil:
    """A matt coat under a glossy one that mirrors the sky, and lamps that shine mostly forwards."""
    cdef float nx = cos * normal[0] - sin * normal[1], ny = sin * normal[0] + cos * normal[1], nz = normal[2]
    cdef float reach = 1 / sqrtf(sight[0] * sight[0] + sight[1] * sight[1] + sight[2] * sight[2])
    cdef float facing = -(sight[0] * nx + sight[1] * ny + sight[2] * nz) * reach
    cdef float rx = sight[0] * reach + 2 * facing * nx, ry = sight[1] * reach + 2 * facing * ny, rz = sight[2] * reach + 2 * facing * nz
    cdef float grazing = 1 - fabsf(facing), glint = max(rx * light[0] + ry * light[1] + rz * light[2], 0)
    cdef float mirror = surface[1] * (0.05 + 0.6 * grazing * grazing * grazing * grazing)
    cdef float sky = min(max(0.2 + 4 * (rz - light[4]), 0.15), 1) * (1 + light[5] * rx)
    cdef int k
    for k in range(5):
        glint *= glint
    facing *= facing
    corner.sky = surface[0] * (0.6 + 0.4 * nz) + mirror * sky * light[3]
    corner.sun = surface[0] * (max(nx * light[0] + ny * light[1] + nz * light[2], 0) + 0.06) + mirror * glint * 12
    corner.glow = surface[2] * (0.1 + 0.9 * facing * facing)


def paint(const float[::1] lens, const float[::1] pose, const float[:, :, ::1] quads, const float[:, :, ::1] normals,
          const float[:, ::1] surfaces, const float[::1] light, const float[:, ::1] skylight, const float[:, ::1] sunlight,
          float[:, ::1] canvas, float[:, ::1] nearness, uint8_t[:, ::1] owners, uint8_t owner):
    """Draw a model's faces where nothing is nearer.

    A surface is albedo, gloss and glow. `light` is the way to the sun, then the mirrored sky's brightness,
    the skyline's height and the sky's lopsidedness. Returns how many pixels the model would cover if
    nothing hid it.
    """
    cdef float cos = cosf(pose[2]), sin = sinf(pose[2]), rate
    cdef float sight[3]
    cdef Corner quad[4]
    cdef Corner left, right, here
    cdef Polygon polygon
    cdef int face, k, row, top, bottom, column, covered = 0
    with nogil:
        for face in range(quads.shape[0]):
            for k in range(4):
                place(&lens[0], &pose[0], cos, sin, &quads[face, k, 0], sight, &quad[k])
                shine(sight, &normals[face, k, 0], cos, sin, &surfaces[face, 0], &light[0], &quad[k])
            if project(&lens[0], quad, &polygon) * pose[5] <= 0:
                continue
            rows_of(&polygon, canvas.shape[0], &top, &bottom)
            for row in range(top, bottom):
                if not span_of(&polygon, row, &left, &right):
                    continue
                rate = 1 / (right.x - left.x)
                for column in range(first_from(left.x, canvas.shape[1]), first_from(right.x, canvas.shape[1])):
                    here = between(&left, &right, (column - left.x) * rate)
                    covered += owners[row, column] != owner
                    if here.z > nearness[row, column]:
                        nearness[row, column], owners[row, column] = here.z, owner
                        canvas[row, column] = (here.sky * skylight[row, column]
                                               + here.sun * sunlight[row, column] + here.glow)
    return covered


def stain(const float[::1] lens, const float[::1] pose, const float[:, :, ::1] quads, const float[:, :] values, float[:, ::1] canvas, Blend blend):
    """Draw flat marks, with a value for each corner: paint, shadows and pools of light."""
    cdef float cos = cosf(pose[2]), sin = sinf(pose[2]), rate, value
    cdef float sight[3]
    cdef Corner quad[4]
    cdef Corner left, right
    cdef Polygon polygon
    cdef int face, k, row, top, bottom, column
    with nogil:
        for face in range(quads.shape[0]):
            for k in range(4):
                place(&lens[0], &pose[0], cos, sin, &quads[face, k, 0], sight, &quad[k])
                quad[k].sky, quad[k].sun, quad[k].glow = 0, 0, values[face, k]
            project(&lens[0], quad, &polygon)
            rows_of(&polygon, canvas.shape[0], &top, &bottom)
            for row in range(top, bottom):
                if not span_of(&polygon, row, &left, &right):
                    continue
                rate = (right.glow - left.glow) / (right.x - left.x)
                for column in range(first_from(left.x, canvas.shape[1]), first_from(right.x, canvas.shape[1])):
                    value = left.glow + (column - left.x) * rate
                    if blend == ADD:
                        value += canvas[row, column]
                    if blend != LIGHTEN or value > canvas[row, column]:
                        canvas[row, column] = value
