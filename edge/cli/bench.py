"""Time this machine on a simulated busy road, and say which hardware profiles it can hold."""

import argparse
import sys


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--method", type=str.lower, help="fused (default), edges or loops")
    parser.add_argument("--profile", metavar="NAME|FILE", help="time only this profile")


def run(args: argparse.Namespace) -> None:
    from edge import kernels
    from edge.device.bench import MAX_LOAD, time_profiles
    from edge.profile import built_in, load_profile

    profiles = {args.profile: load_profile(args.profile)} if args.profile else built_in()
    print(f"Timing four simulated lanes on the {kernels.backends()[0]} kernels...", file=sys.stderr)
    held = []
    for place, timing in enumerate(time_profiles(profiles, args.method)):
        if not place:
            print(f"{'profile':18} {'pixels':>10} {'fps':>4} {'ms a frame':>11} {'of a core':>10}  holds")
        size, verdict = "{}×{}".format(*timing.profile.frame_size), "yes" if timing.holds else "no"
        cost = f"{timing.frame_s * 1000:11.2f} {timing.load:10.1%}"
        print(f"{timing.name:18} {size:>10} {timing.profile.fps:4g} {cost}  {verdict}", flush=True)
        held += [timing.name] * timing.holds
    advice = f"The heaviest here is '{held[-1]}'." if held else "None does here; try --method loops."
    print(f"A profile holds if its analysis takes at most {MAX_LOAD:.0%} of a core. {advice}")
