#!/bin/sh
# Turns a card that 'roadedge provision' wrote into a counter. It lies in the boot partition's roadedge folder.
#
# The kernel command line starts it once, early in the first boot, to move the settings into the system.
# In the next boot roadedge-first-boot.service starts it with --install, until that succeeds.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
# Empty on a board. For a card that is mounted elsewhere, this is the top of its root partition.
root=${here%/boot/firmware/roadedge}
settings=$here/settings
[ "$root" != "$here" ] || { echo "first-boot.sh: must lie in /boot/firmware/roadedge" >&2; exit 2; }

unhook() {
    sed -i -E 's/ systemd\.(run[a-z_]*=[^ ]*|unit=kernel-command-line\.target)//g' "$here/../cmdline.txt"
    sync
}

take_hostname() {
    name=$(cat "$settings/hostname")
    echo "$name" > "$root/etc/hostname"
    sed -i '/^127\.0\.1\.1[[:space:]]/d' "$root/etc/hosts"
    printf '127.0.1.1\t%s\n' "$name" >> "$root/etc/hosts"
}

take_wifi() {
    install -D -m 600 "$settings/wifi" "$root/etc/NetworkManager/system-connections/roadedge.nmconnection"
    # The radio is off, in two places, until a country is set. The kernel command line sets one.
    for switch in "$root"/var/lib/systemd/rfkill/*:wlan; do
        [ ! -f "$switch" ] || echo 0 > "$switch"
    done
    state=$root/var/lib/NetworkManager/NetworkManager.state
    [ ! -f "$state" ] || sed -i 's/^WirelessEnabled=false/WirelessEnabled=true/' "$state"
    [ -n "$root" ] || rfkill unblock wifi || true
}

take_settings() {
    [ -d "$settings" ] || return 0
    [ ! -f "$settings/hostname" ] || take_hostname
    [ ! -f "$settings/wifi" ] || take_wifi
    install -d -m 750 "$root/etc/roadedge"
    install -m 640 "$settings"/device/* "$root/etc/roadedge"
    sync
    # Renamed first, so that after a power cut half-wiped files are never taken for settings.
    mv "$settings" "$here/taken"
    sync
}

wipe_settings() {
    [ -d "$here/taken" ] || return 0
    # FAT has no permissions, and keeps the bytes of a file that is only deleted.
    find "$here/taken" -type f -exec shred --iterations=1 --remove {} +
    rm -r "$here/taken"
}

if [ "${1:-}" != --install ]; then
    # Whatever happens, the next boot is an ordinary one.
    trap unhook EXIT
    install -D -m 644 "$here/roadedge-first-boot.service" "$root/etc/systemd/system/roadedge-first-boot.service"
    systemctl --quiet --root="$root/" enable roadedge-first-boot.service
fi
take_settings
wipe_settings
if [ "${1:-}" = --install ]; then
    shift
    sh "$here/install.sh" --root "$root" --wheels "$here/wheels" "$@"
    rm -r "$here"
    sync
fi
