"""Check the kernels, clock, power, site, camera, disk and broker, and say how to mend what fails."""

import argparse

from edge.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_config(parser)


def run(args: argparse.Namespace) -> int:
    from edge.device.config import load_device
    from edge.device.doctor import examine

    on_a_pc = args.config == options.DEVICE_FILE and not args.config.exists()
    failed = False
    for finding in examine(None if on_a_pc else load_device(args.config)):
        print(f"{finding.verdict:8} {finding.subject:8} {finding.text}", flush=True)
        failed |= finding.verdict == "FAILED"
    if on_a_pc:
        print(f"There is no {args.config}. To check a site, camera, disk and broker too, give --config.")
    return int(failed)
