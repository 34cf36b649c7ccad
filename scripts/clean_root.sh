#!/usr/bin/env bash
# Tries the last commit as a new user would, in a minimal Debian 12 that it makes in FOLDER.
# Needs root. From this machine it takes only host names, apt's download settings and certificates.
#
#   scripts/clean_root.sh FOLDER [quickstart] [test] [check_install]     (default: all three)
#
# FOLDER is kept, so a second run builds only what changed. DEBIAN_MIRROR chooses the mirror.
set -euo pipefail
source "$(dirname "$0")/environment.sh"

if (($# == 0 || EUID != 0)); then
    echo "usage, as root: $0 FOLDER [quickstart] [test] [check_install]" >&2
    exit 2
fi
root=$(realpath -m "$1")
steps=("${@:2}")
if ((${#steps[@]} == 0)); then steps=(quickstart test check_install); fi
marker=$root/etc/cotree-clean-root

# Runs a shell command in the root. Its mounts are private, so they end with it, however it ends.
inside() {
    # shellcheck disable=SC2016
    unshare --mount --propagation private sh -ec '
        for folder in dev proc sys; do mount --rbind "/$folder" "$1/$folder"; done
        mount -t tmpfs tmpfs "$1/dev/shm"
        exec chroot "$1" env -i HOME=/root PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 \
            PIP_CERT=/etc/ssl/certs/ca-certificates.crt bash -ec "$2"' sh "$root" "$1"
}

if [[ ! -e $marker ]]; then
    if [[ -n $(ls -A "$root" 2>/dev/null) ]]; then
        echo "$root is neither empty nor a root that this script finished" >&2
        exit 2
    fi
    install_packages debootstrap
    debootstrap --variant=minbase bookworm "$root" ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR"}
    # Debian's installer and images add this source too. The current Rust is only there.
    read -r _ mirror _ <"$root/etc/apt/sources.list"
    echo "deb ${mirror%/}-security bookworm-security main" >>"$root/etc/apt/sources.list"
    touch "$marker"
fi
cp -L /etc/hosts /etc/resolv.conf "$root/etc"
if [[ -d /usr/local/share/ca-certificates ]]; then
    cp -rL /usr/local/share/ca-certificates "$root/usr/local/share"
fi
apt-config dump Acquire::Check-Date Acquire::Check-Valid-Until >"$root/etc/apt/apt.conf.d/dates"
echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/throwaway"

git -C "$project" bundle create --quiet "$root/root/cotree.bundle" HEAD
inside 'command -v git >/dev/null || { apt-get update -q; apt-get install -qy --no-install-recommends git; }
    git init -q -b main ~/cotree
    cd ~/cotree
    git fetch -q ../cotree.bundle HEAD
    git reset --hard FETCH_HEAD
    rm -rf results'

for step in "${steps[@]}"; do
    SECONDS=0
    inside "cd ~/cotree; scripts/$step.sh"
    echo "scripts/$step.sh passed in $SECONDS s"
done
