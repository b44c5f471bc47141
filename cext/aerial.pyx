"""The per-pixel work of aerial mode. Pictures have four bytes a pixel: blue, green, red and change."""

from libc.stdint cimport int32_t, uint16_t

from vector cimport *

cdef enum:
    PIXEL = 4
    WIDEST_VECTOR = 32
    SUSAN_RADIUS = 3
    SUSAN_RADIUS_SQUARED = 10  # a disc of 37 pixels
    LONGEST_DISTANCE_SQUARED = 255 * 255

cdef uint8_t ROOTS[LONGEST_DISTANCE_SQUARED + 1]


cdef void fill_roots() noexcept:
    cdef int square, root = 0
    for square in range(LONGEST_DISTANCE_SQUARED + 1):
        root += (root + 1) * (root + 1) == square
        ROOTS[square] = root


fill_roots()


cdef int require(bint condition, str problem) except -1:
    if not condition:
        raise ValueError(problem)
    return 0


cdef int require_picture(const uint8_t[:, :, ::1] picture, Py_ssize_t height, Py_ssize_t width) except -1:
    return require(
        picture.shape[0] == height > 0 and picture.shape[1] == width > 0 and picture.shape[2] == PIXEL,
        "pictures must be of one size, with four bytes a pixel",
    )


def susan(const uint8_t[:, :, ::1] planes, uint8_t threshold, uint8_t[:, ::1] areas):
    cdef Py_ssize_t height = areas.shape[0], width = areas.shape[1], y, x, block
    cdef int dy, dx, colour
    cdef bytes_v area, distance
    require(width >= WIDEST_VECTOR, "areas must be at least 32 pixels wide")
    require(
        planes.shape[0] == 3
        and planes.shape[1] == height + 2 * SUSAN_RADIUS
        and planes.shape[2] == width + 2 * SUSAN_RADIUS,
        "planes must be three, with a border of 3 pixels round the areas",
    )
    with nogil:
        for y in range(height):
            for block in range((width + LANES - 1) // LANES):
                x = min(block * LANES, width - LANES)
                area = v_splat(0)
                for dy in range(-SUSAN_RADIUS, SUSAN_RADIUS + 1):
                    for dx in range(-SUSAN_RADIUS, SUSAN_RADIUS + 1):
                        if dx * dx + dy * dy > SUSAN_RADIUS_SQUARED:
                            continue
                        distance = v_splat(0)
                        for colour in range(3):
                            distance = v_add(distance, v_distance(
                                v_load(&planes[colour, y + SUSAN_RADIUS, x + SUSAN_RADIUS]),
                                v_load(&planes[colour, y + SUSAN_RADIUS + dy, x + SUSAN_RADIUS + dx]),
                            ))
                        area = v_add(area, v_and(v_at_least(v_splat(threshold), distance), v_splat(1)))
                v_store(&areas[y, x], area)


cdef inline bytes_v count_at_least(
    const uint8_t *first, Py_ssize_t count, Py_ssize_t stride, bytes_v level
) noexcept nogil:
    cdef bytes_v found = v_splat(0)
    cdef Py_ssize_t sample
    for sample in range(count):
        found = v_add(found, v_and(v_at_least(v_load(first + sample * stride), level), v_splat(1)))
    return found


def median(const uint8_t[:, ::1] samples, uint8_t[::1] middle):
    cdef Py_ssize_t count = samples.shape[0], size = samples.shape[1], block, at
    cdef int bit
    cdef bytes_v half, level, trial
    require(0 < count < 256, "there must be 1 to 255 samples")
    require(middle.shape[0] == size >= WIDEST_VECTOR, "samples and middle must be of one size, 32 or more")
    with nogil:
        for block in range((size + LANES - 1) // LANES):
            at = min(block * LANES, size - LANES)
            half = v_mean(count_at_least(&samples[0, at], count, size, v_splat(1)), v_splat(0))
            half = v_max(half, v_splat(1))
            # The highest level that half the samples reach, found one bit at a time.
            level = v_splat(0)
            for bit in range(7, -1, -1):
                trial = v_or(level, v_splat(1 << bit))
                level = v_select(
                    v_at_least(count_at_least(&samples[0, at], count, size, trial), half), trial, level
                )
            v_store(&middle[at], level)


def compare(const uint8_t[:, :, ::1] picture, const uint8_t[:, :, ::1] ground, uint8_t[:, ::1] distances):
    cdef Py_ssize_t height = distances.shape[0], width = distances.shape[1], row = width * PIXEL
    cdef Py_ssize_t y, x, block, at, lane
    cdef const uint8_t *centre
    cdef uint8_t outside[WIDEST_VECTOR]
    cdef uint8_t *gap
    cdef bytes_v here, left, right, above, below, low, high, seen
    require_picture(picture, height, width)
    require_picture(ground, height + 2, width + 2)
    require(row >= WIDEST_VECTOR, "pictures must be at least 8 pixels wide")
    with nogil:
        for y in range(height):
            for block in range((row + LANES - 1) // LANES):
                at = min(block * LANES, row - LANES)
                x = at // PIXEL
                centre = &ground[y + 1, x + 1, 0]
                here, left, right = v_load(centre), v_load(centre - PIXEL), v_load(centre + PIXEL)
                above, below = v_load(&ground[y, x + 1, 0]), v_load(&ground[y + 2, x + 1, 0])
                low = v_min(here, v_min(v_min(left, right), v_min(above, below)))
                high = v_max(here, v_max(v_max(left, right), v_max(above, below)))
                seen = v_load(&picture[y, x, 0])
                v_store(outside, v_or(v_sub(seen, high), v_sub(low, seen)))
                for lane in range(LANES // PIXEL):
                    gap = outside + lane * PIXEL
                    distances[y, x + lane] = ROOTS[
                        min(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2], LONGEST_DISTANCE_SQUARED)
                    ] if centre[lane * PIXEL] else 0


def kalman(
    const uint8_t[:, :, ::1] picture,
    uint8_t[:, :, ::1] ground,
    uint16_t[:, :, ::1] fine,
    uint8_t[:, ::1] variance_map,
    uint8_t growth,
    uint8_t most_change,
):
    cdef Py_ssize_t height = variance_map.shape[0], width = variance_map.shape[1], at
    cdef int colour, variance, gain, level
    cdef uint8_t gain_for[512]
    require_picture(picture, height, width)
    require_picture(ground, height, width)
    require(
        fine.shape[0] == height and fine.shape[1] == width and fine.shape[2] == PIXEL,
        "fine must have the shape of ground",
    )
    cdef const uint8_t *seen = &picture[0, 0, 0]
    cdef uint8_t *rounded = &ground[0, 0, 0]
    cdef uint16_t *levels = &fine[0, 0, 0]
    cdef uint8_t *variances = &variance_map[0, 0]
    with nogil:
        for variance in range(512):
            gain_for[variance] = 256 * variance // (256 + variance)
        for at in range(height * width):
            variance = variances[at] + growth
            if seen[at * PIXEL] == 0 or seen[at * PIXEL + 3] > most_change:
                variances[at] = min(variance, 255)
                continue
            # In units of the picture's noise, the variance after an update equals the gain.
            gain = variances[at] = gain_for[variance]
            for colour in range(3):
                level = levels[at * PIXEL + colour]
                level += (seen[at * PIXEL + colour] * 256 - level) * gain >> 8
                levels[at * PIXEL + colour] = level
                rounded[at * PIXEL + colour] = level + 128 >> 8


def ssda(
    const uint8_t[:, :, ::1] window,
    const uint8_t[:, :, ::1] template,
    const uint8_t[:, :, ::1] caps,
    int32_t limit,
    int32_t[:, ::1] sums,
):
    cdef Py_ssize_t height = template.shape[0], width = template.shape[1], y, x, row, block
    cdef const uint8_t *seen
    cdef const uint8_t *wanted
    cdef const uint8_t *cap
    cdef total_v total
    cdef int32_t reached = 0
    require_picture(template, height, width)
    require_picture(caps, height, width)
    require_picture(window, height + sums.shape[0] - 1, width + sums.shape[1] - 1)
    require(width * PIXEL % WIDEST_VECTOR == 0, "the template's width must be a multiple of 8")
    require(height * width <= 1 << 20, "the template is too large")
    with nogil:
        for y in range(sums.shape[0]):
            for x in range(sums.shape[1]):
                total = total_zero()
                for row in range(height):
                    seen, wanted, cap = &window[y + row, x, 0], &template[row, 0, 0], &caps[row, 0, 0]
                    for block in range(width * PIXEL // LANES):
                        total = total_add(total, v_min(
                            v_distance(v_load(seen + block * LANES), v_load(wanted + block * LANES)),
                            v_load(cap + block * LANES),
                        ))
                    reached = total_value(total)
                    if reached >= limit:
                        break
                sums[y, x] = min(reached, limit)
