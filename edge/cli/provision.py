"""Turn a stock Raspberry Pi OS Lite (64-bit) card or image into a counter. It installs at first boot."""

import argparse
import getpass
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from edge.errors import InputError
from edge.files import read_text

MAX_PASSWORD_BYTES = 1024


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("card", metavar="CARD", type=Path, help="the card's mounted boot partition (bootfs), or an .img file")
    add("--site", metavar="FILE", type=Path, help="the site file; or draw it later, on the board")
    add("--broker", metavar="URL", help="where messages go: mqtt://HOST or mqtts://USER@HOST")
    add("--config", metavar="DEVICE", type=Path, help="a device file; the files that it names are copied too")
    add("--hostname", metavar="NAME", help="the board's name on the network")
    add("--wifi", metavar="SSID", help="the Wi-Fi network to join; its password is asked for")
    add(
        "--wifi-password-file", metavar="FILE", type=Path, help="instead of asking; empty for an open network"
    )
    add("--wifi-country", metavar="CODE", type=str.upper, default="", help="where the board is, such as GB")
    add(
        "--wheels",
        metavar="DIR",
        type=Path,
        help="keep the board's wheels here, and use them again next time",
    )


def run(args: argparse.Namespace) -> None:
    from edge.provision.card import open_card
    from edge.provision.device_files import gather
    from edge.provision.kit import Kit, check_system
    from edge.provision.network import Wifi, checked_hostname
    from edge.provision.wheels import ensure_wheels

    card = open_card(args.card)
    check_system(card, args.card)
    hostname = None if args.hostname is None else checked_hostname(args.hostname)
    if args.wifi is None and (args.wifi_password_file or args.wifi_country):
        raise InputError("the network's name is missing. Give it with --wifi SSID.")
    wifi = None if args.wifi is None else Wifi(args.wifi, _wifi_password(args), args.wifi_country)
    with TemporaryDirectory(prefix="roadedge-") as work:
        kit = Kit(Path(work), hostname, wifi)
        has_site = gather(kit.device_folder, args.config, args.site, args.broker)
        kit.add_wheels(ensure_wheels(args.wheels or Path(work, "wheels")))
        kit.write(card, args.card)
    step = "Eject it" if args.card.is_dir() else "Write it to a card"
    print(f"{args.card} is ready. {step}, start the board, and allow ten minutes.", file=sys.stderr)
    if not has_site:
        print("It has no site yet, and will count once you draw one: see docs/install.md.", file=sys.stderr)


def _wifi_password(args: argparse.Namespace) -> str:
    if args.wifi_password_file:
        return read_text(args.wifi_password_file, MAX_PASSWORD_BYTES).strip("\n")
    if not sys.stdin.isatty():
        raise InputError("there is no terminal to ask for the Wi-Fi password. Give --wifi-password-file.")
    return getpass.getpass(f"Password of '{args.wifi}' (none for an open network): ")
