"""Direction, speed and length from a pulse and the outputs of its lane's loops."""

from dataclasses import replace

from edge.frame import NS_PER_S
from edge.kernels import delays
from edge.road.loops.placement import LoopPair
from edge.road.zones.passage import Passage

# The shortest vehicle is about half the loops' spacing, so its delay is at most this many pulses long.
MAX_DELAY_PULSES = 2
# Six metres at 7 km/h.
MAX_DELAY_NS = 3 * NS_PER_S
# Each loop places an end within one frame: two uniform errors.
DELAY_SIGMA_FRAMES = 0.41


def reach_ns(pulse: Passage) -> int:
    """How long before or after the pulse its vehicle can be on the second loop."""
    return min(pulse.duration_ns * MAX_DELAY_PULSES, MAX_DELAY_NS)


def measured(pulse: Passage, pair: LoopPair, outputs: "delays.Outputs") -> Passage:
    """With what could be measured. A vehicle that outlasted the outputs kept stood, and has no speed."""
    lane, pulse_ns = pair.lane, pulse.duration_ns
    if pair.spacing_rows == 0:
        return pulse
    second_is_nearer = pair.spacing_rows > 0
    later = second_is_nearer == lane.strip.downwards
    delay_ns = outputs.delay_of_pulse(pulse.entered_ns, pulse.left_ns, reach_ns(pulse), later)
    if delay_ns == 0:
        return pulse
    if (delay_ns > 0) != later:
        pulse = replace(pulse, wrong_way=True)
    if lane.ruler is None:
        return pulse

    # A roof is nearer the camera than the road is, and seems faster. Only the near end is on the ground.
    near_end_ns = pulse.entered_ns if (delay_ns > 0) == second_is_nearer else pulse.left_ns
    frame_ns = pulse_ns // pulse.frames
    delay_ns = outputs.delay_of_end(near_end_ns, frame_ns + pulse_ns // 6, delay_ns)
    speed = pair.spacing_m / abs(delay_ns) * NS_PER_S
    sigma = speed * DELAY_SIGMA_FRAMES * frame_ns / abs(delay_ns)
    return pulse.at_speed(speed, sigma, lane.ruler, pair.depth_m)
