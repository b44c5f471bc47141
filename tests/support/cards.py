"""Stand-ins for a stock Raspberry Pi OS card: its boot partition, an image of it, and its root partition."""

import os
import shutil

from tests.support.arm import run

BOOKWORM = (
    "console=serial0,115200 console=tty1 root=PARTUUID=0a1b2c3d-02 rootfstype=ext4 fsck.repair=yes rootwait "
    "quiet init=/usr/lib/raspberrypi-sys-mods/firstboot"
)
TRIXIE = BOOKWORM.partition(" quiet")[0] + " resize"
BOOT_SECTOR = 8192
ENVIRONMENT = os.environ | {"PATH": f"{os.environ['PATH']}:/usr/sbin:/sbin", "MTOOLS_SKIP_CHECK": "1"}


def boot_folder(folder, cmdline=BOOKWORM):
    folder.mkdir(parents=True)
    for name in ("config.txt", "kernel8.img", "initramfs8"):
        (folder / name).write_text(name)
    (folder / "cmdline.txt").write_text(f"{cmdline}\n")
    return folder


def card_image(path, boot_mb=512):
    """A real partition table and FAT file system, and a second partition of one marked megabyte."""
    sectors = boot_mb * 2048
    with path.open("wb") as file:
        file.seek((BOOT_SECTOR + sectors) * 512)
        file.write(b"root" * (1 << 18))
    table = f"start={BOOT_SECTOR}, size={sectors}, type=c\nstart={BOOT_SECTOR + sectors}, type=83\n"
    run(["sfdisk", "--quiet", path], input=table, env=ENVIRONMENT)
    run(["mkfs.vfat", "-n", "bootfs", f"--offset={BOOT_SECTOR}", path, str(sectors // 2)], env=ENVIRONMENT)
    files = boot_folder(path.with_suffix(".files"))
    run(["mcopy", *_drive(path), *files.iterdir(), "::/"], env=ENVIRONMENT)
    shutil.rmtree(files)
    return path


def unpack(image, folder):
    """The image's boot partition as the board would see it, mounted."""
    folder.mkdir(parents=True)
    run(["mcopy", "-s", *_drive(image), "::/*", folder], env=ENVIRONMENT)
    for script in folder.rglob("*.sh"):
        script.chmod(0o755)
    return folder


def system_root(folder):
    """The few files of the root partition that the scripts change. Everything belongs to the tests' user."""
    files = {
        "etc/hostname": "raspberrypi\n",
        "etc/hosts": "127.0.0.1\tlocalhost\n127.0.1.1\t\traspberrypi\n",
        "etc/passwd": "root:x:0:0::/root:/bin/sh\n",
        "etc/group": "root:x:0:\nvideo:x:44:\n",
        "var/lib/systemd/rfkill/platform-3f300000.mmcnr:wlan": "1\n",
        "var/lib/NetworkManager/NetworkManager.state": "[main]\nWirelessEnabled=false\n",
    }
    if os.geteuid():  # only root can give files to a new user
        files["etc/passwd"] += f"roadedge:x:{os.geteuid()}:{os.getegid()}::/:/bin/false\n"
        files["etc/group"] += f"roadedge:x:{os.getegid()}:\n"
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def _drive(image):
    return "-i", f"{image}@@{BOOT_SECTOR * 512}"
