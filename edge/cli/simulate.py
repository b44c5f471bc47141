"""Write a synthetic clip folder: clip.mp4, site.toml, and the exact truth about what passes."""

import argparse
from importlib import import_module
from pathlib import Path

from edge.errors import InputError

MAX_SECONDS = 86_400


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, nargs="?", help="where to write the clip")
    parser.add_argument("--mode", choices=("road", "people", "aerial"), default="road", type=str.lower)
    parser.add_argument("--scene", metavar="NAME", type=str.lower, help="which scene (default: the first)")
    parser.add_argument("--seed", type=int, default=0, help="the same seed gives the same clip (default: 0)")
    parser.add_argument("--seconds", type=float, default=60, help="length of the clip (default: 60)")
    parser.add_argument("--list", action="store_true", help="list the mode's scenes and stop")


def run(args: argparse.Namespace) -> None:
    from rich.console import Console
    from rich.progress import track

    from edge.settings import suggestion
    from edge.sim.clip import write_clip

    scenes = import_module(f"edge.sim.{args.mode}").SCENES
    if args.list:
        for name, make in scenes.items():
            print(f"{name:16} {make.__doc__}")
        return
    name = args.scene or next(iter(scenes))
    if args.folder is None:
        raise InputError("simulate needs a folder to write to, as in 'roadedge simulate my-clip'.")
    if name not in scenes:
        raise InputError(f"--scene: mode '{args.mode}' has no scene '{name}'. {suggestion(name, scenes)}")
    if not 1 <= args.seconds <= MAX_SECONDS or args.seed < 0:
        raise InputError(f"--seconds must be from 1 to {MAX_SECONDS:,}, and --seed 0 or more.")
    scene = scenes[name](args.seed, args.seconds)
    console = Console(stderr=True)
    frames = track(scene.frames(), "Simulating", scene.seconds * scene.fps, console=console, transient=True)
    write_clip(scene, args.folder, frames)
    console.print(f"Wrote {scene.seconds:g} s of '{name}' to {args.folder}", markup=False, highlight=False)
