#!/bin/sh
# Installs or upgrades roadedge as a service. Settings and counts are never touched, and the running
# release stays until the new one has been seen to start.
set -eu

usage() {
    cat <<'END'
usage: sudo sh systemd/install.sh [OPTION]...
  --central           install the centre instead of the counter
  --python PATH       a Python of 3.10 or later (default: the system's)
  --wheels DIR        install from the wheels of 'roadedge provision', with no compiler or network
  --root DIR          install into a system that is mounted here, and start nothing
  --emulator COMMAND  what runs that system's programs, such as "qemu-aarch64 -L DIR"
END
}

fail() {
    echo "install.sh: $2" >&2
    exit "$1"
}

here=$(cd "$(dirname "$0")" && pwd)
unit=roadedge python='' wheels='' root='' emulator=''
while [ $# -gt 0 ]; do
    case $1 in
        --help | -h) usage; exit 0 ;;
        --central) unit=roadedge-central; shift; continue ;;
        --python | --wheels | --root | --emulator) [ $# -gt 1 ] || fail 2 "$1 needs a value. See --help." ;;
        *) fail 2 "unknown option '$1'. See --help." ;;
    esac
    case $1 in
        --python) python=$2 ;;
        --wheels) wheels=$2 ;;
        --root) root=${2:+$(realpath "$2")}; root=${root%/} ;;
        --emulator) emulator=$2 ;;
    esac
    shift 2
done
python=${python:-$root/usr/bin/python3}
home=$root/opt/roadedge
units=$root/etc/systemd/system
umask 022

# shellcheck disable=SC2086 # the emulator is several words
run() { $emulator "$@"; }

live() { [ -z "$root" ]; }

apt_install() {
    dpkg --configure --pending
    apt-get -q update && DEBIAN_FRONTEND=noninteractive apt-get -qy --no-install-recommends install "$@"
}

check() {
    ! live || [ "$(id -u)" = 0 ] || fail 2 "this needs root. Run it with sudo."
    [ -d "$root/etc" ] || fail 2 "$root: holds no system. Give the top of a mounted root partition."
    run "$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))' ||
        fail 2 "$python is not Python 3.10 or later. Name one with --python; docs/install.md says where to get it."
    if [ -n "$wheels" ]; then
        set -- "$wheels"/roadedge-*.whl
        [ -f "$1" ] || fail 2 "$wheels: has no roadedge wheel. Fill it with 'roadedge provision --wheels'."
    else
        [ -f "$here/../setup.py" ] || fail 2 "there is no source beside this script. Run it in a clone, or give --wheels."
    fi
}

# picamera2's libraries are compiled for the system's numpy, so pip must not bring another.
numpy_requirement() {
    run "$python" - <<'END'
from importlib import metadata
found = [numpy.version for numpy in metadata.distributions(name="numpy")]
usable = found and [int(part) for part in found[0].split(".")[:2]] >= [1, 24]
print(f"numpy=={found[0]}" if usable else "numpy")
END
}

fill_release() {
    extras=
    [ "$unit" = roadedge ] && [ ! -f "$units/roadedge-central.service" ] || extras='[postgres]'
    numpy=$(numpy_requirement)
    if [ -n "$wheels" ]; then
        set -- "$wheels"/pip-*.whl
        run "$python" -m venv --system-site-packages --without-pip "$release"
        run "$release/bin/python" "$1/pip" install --quiet --no-index --find-links "$wheels" "roadedge$extras" "$numpy"
    else
        run "$python" -c 'import ensurepip, os, shutil, sysconfig
assert shutil.which("cc") and os.path.exists(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null ||
            ! live || apt_install build-essential python3-dev python3-venv
        run "$python" -m venv --system-site-packages "$release"
        run "$release/bin/python" -m pip install --quiet "$(dirname "$here")$extras" "$numpy"
    fi
    run "$release/bin/python" -I -c 'import av, cv2, edge.device.board, edge.kernels; edge.kernels.view'
}

# Each release has its own folder. The one before stays, to go back to.
install_release() {
    identity=$(date +%s.%N)
    [ -z "$wheels" ] || identity=$({ echo "$unit $python"; cat "$wheels"/*.whl; } | sha256sum)
    [ "$identity" != "$(cat "$home/current/identity" 2>/dev/null)" ] || return 0
    mkdir -p "$home/releases"
    release=$(mktemp -d "$home/releases/$(date +%Y%m%d)-XXXX")
    chmod 755 "$release"
    trap 'rm -rf "$release"; echo "install.sh: the installation failed, and nothing was changed." >&2' EXIT
    fill_release
    echo "$identity" > "$release/identity"
    sync
    trap - EXIT
    [ ! -L "$home/current" ] || ln -sfn "$(readlink "$home/current")" "$home/previous"
    ln -sfn "releases/${release##*/}" "$home/next"
    mv -T "$home/next" "$home/current"
    for old in "$home"/releases/*; do
        [ "$old" = "$release" ] || [ "$old" = "$home/$(readlink "$home/previous")" ] || rm -rf "$old"
    done
}

prepare_counter() {
    mkdir -p "$root/etc/sysusers.d"
    printf 'u roadedge - "roadedge traffic counter" /var/lib/roadedge\nm roadedge video\n' > "$root/etc/sysusers.d/roadedge.conf"
    systemd-sysusers --root="$root/" roadedge.conf
    install -d -m 750 "$root/etc/roadedge"
    [ -f "$root/etc/roadedge/device.toml" ] ||
        install -m 640 "$home"/current/lib/python3*/site-packages/edge/device/device.example.toml "$root/etc/roadedge/device.toml"
    # 'roadedge setup' saves the site as this user. The service itself sees /etc read-only.
    chown -R "$(awk -F: '$1 == "roadedge" { print $3 ":" $4 }' "$root/etc/passwd")" "$root/etc/roadedge"
}

start_service() {
    install -D -m 644 "$here/$unit.service" "$units/$unit.service"
    mkdir -p "$root/usr/local/bin"
    ln -sfn /opt/roadedge/current/bin/roadedge "$root/usr/local/bin/roadedge"
    systemctl --quiet --root="$root/" enable "$unit.service"
    live || return 0
    systemctl daemon-reload
    systemctl --no-block restart "$unit.service"
    for other in roadedge roadedge-central; do
        [ "$other" = "$unit" ] || [ ! -f "$units/$other.service" ] || systemctl --no-block try-restart "$other.service"
    done
}

# Last, because it alone needs a network on a provisioned card. The counter finds it on its next attempt.
add_pi_camera() {
    grep -qs 'Raspberry Pi' "$root/proc/device-tree/model" || return 0
    run "$home/current/bin/python" -I -c 'import sys; from pathlib import Path; from edge.device.config import load_device
sys.exit(load_device(Path(sys.argv[1])).source.kind != "pi")' "$root/etc/roadedge/device.toml" || return 0
    run "$python" -c 'import picamera2' 2>/dev/null || apt_install python3-picamera2 ||
        fail 1 "roadedge is installed, but apt could not fetch python3-picamera2. Connect a network and run this again."
    run "$home/current/bin/python" -c 'import picamera2' ||
        fail 1 "picamera2 does not load beside roadedge's numpy. Run this again from a clone, to match the system's."
}

check
install_release
[ "$unit" != roadedge ] || prepare_counter
start_service
[ "$unit" != roadedge ] || add_pi_camera
echo "roadedge is installed. Its log: journalctl -u $unit -f" >&2
