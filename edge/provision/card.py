"""A card's boot partition: mounted as a folder, or inside an image file. Never a block device."""

import os
import re
import shutil
import struct
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Protocol

from edge.errors import InputError
from edge.files import replacing
from edge.provision.tools import attempt, require, run

SECTOR_BYTES = 512
FIRST_PARTITION_AT = 446
FAT_PARTITION_TYPES = (0x04, 0x06, 0x0B, 0x0C, 0x0E)
COMPRESSED = {b"\xfd7zXZ": "xz -d", b"\x1f\x8b": "gunzip", b"PK\x03\x04": "unzip"}
# mtools expects a floppy's geometry unless told otherwise.
MTOOLS = {"MTOOLS_SKIP_CHECK": "1", "LC_ALL": "C.UTF-8"}


class Card(Protocol):
    def has(self, name: str) -> bool: ...
    def read(self, name: str) -> bytes: ...
    def room_for(self, folder: str) -> int:
        """The bytes that are free once this folder has gone."""

    def put_file(self, name: str, content: bytes) -> None: ...
    def put_folder(self, folder: Path) -> None:
        """Copy a folder to the top of the partition, in place of any of that name."""


def open_card(path: Path) -> Card:
    if path.is_dir():
        return MountedCard(path)
    if path.is_file():
        return ImageCard(path)
    if path.exists():
        raise InputError(
            f"{path}: is a device, and provisioning never writes to one. "
            "Mount the card's boot partition (bootfs) and give its folder, or give an .img file."
        )
    raise InputError(
        f"{path}: does not exist. Give the card's mounted boot partition (bootfs), or an .img file."
    )


class MountedCard:
    def __init__(self, top: Path) -> None:
        if not os.access(top, os.W_OK):
            raise InputError(f"{top}: cannot be written. Unlock the card, and mount it for this user.")
        self._top = top

    def has(self, name: str) -> bool:
        return (self._top / name).exists()

    def read(self, name: str) -> bytes:
        return (self._top / name).read_bytes()

    def room_for(self, folder: str) -> int:
        return shutil.disk_usage(self._top).free + size_of(self._top / folder)

    def put_file(self, name: str, content: bytes) -> None:
        with replacing(self._top / name) as draft:
            draft.write_bytes(content)
        os.sync()

    def put_folder(self, folder: Path) -> None:
        if self.has(folder.name):
            shutil.rmtree(self._top / folder.name)
        # File by file, because FAT refuses the permissions that copytree would set.
        for source in sorted([folder, *folder.rglob("*")]):
            target = self._top / source.relative_to(folder.parent)
            if source.is_dir():
                target.mkdir()
            else:
                shutil.copyfile(source, target)
        os.sync()


class ImageCard:
    def __init__(self, path: Path) -> None:
        if "@@" in str(path.resolve()):
            raise InputError(f"{path}: mtools cannot open a path with '@@' in it. Rename it.")
        self._drive = ("-i", f"{path.resolve()}@@{_boot_offset(path)}")
        self._failure = f"{path}: its boot partition could not be changed. Unpack the image again."
        require("mcopy", "writing into an image", "mtools")
        if not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot be written. Check its permissions.")

    def has(self, name: str) -> bool:
        return attempt(["mdir", *self._drive, f"::/{name}"], **MTOOLS).returncode == 0

    def read(self, name: str) -> bytes:
        with TemporaryDirectory() as work:
            self._run("mcopy", f"::/{name}", Path(work, name))
            return Path(work, name).read_bytes()

    def room_for(self, folder: str) -> int:
        listing = self._run("mdir", "-s", f"::/{folder}") if self.has(folder) else self._run("mdir", "::/")
        *_, held, free = (int(number.replace(" ", "")) for number in re.findall(r"(\d[\d ]*) bytes", listing))
        return free + held * self.has(folder)

    def put_file(self, name: str, content: bytes) -> None:
        with TemporaryDirectory() as work:
            Path(work, name).write_bytes(content)
            self._run("mcopy", "-o", Path(work, name), "::/")

    def put_folder(self, folder: Path) -> None:
        if self.has(folder.name):
            self._run("mdeltree", f"::/{folder.name}")
        self._run("mcopy", "-s", "-Q", folder, "::/")

    def _run(self, program: str, *words: str | Path) -> str:
        return run([program, *self._drive, *words], self._failure, MTOOLS)


def size_of(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def _boot_offset(image: Path) -> int:
    """Where the first partition starts, from the master boot record."""
    with image.open("rb") as file:
        sector = file.read(SECTOR_BYTES)
    for mark, command in COMPRESSED.items():
        if sector.startswith(mark):
            raise InputError(f"{image}: is compressed. Unpack it first, with '{command}'.")
    if len(sector) == SECTOR_BYTES and sector.endswith(b"\x55\xaa"):
        kind, first, count = struct.unpack_from("<4xB3xII", sector, FIRST_PARTITION_AT)
        if kind in FAT_PARTITION_TYPES and (first + count) * SECTOR_BYTES > image.stat().st_size:
            raise InputError(f"{image}: is cut short. Download or unpack it again.")
        if kind in FAT_PARTITION_TYPES:
            return int(first * SECTOR_BYTES)
    raise InputError(
        f"{image}: is not a card image that starts with a FAT partition. Give a Raspberry Pi OS .img."
    )
