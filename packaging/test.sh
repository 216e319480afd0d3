#!/usr/bin/env bash
# Tries the package, and then `make install` from a fresh clone of HEAD, in a minimal Debian that is
# thrown away. That has only what the package depends on, so a missing dependency shows.
set -euo pipefail

if (($# != 1)); then
    echo "usage: $0 PACKAGE.deb" >&2
    exit 2
fi
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# Without root, mmdebstrap works as another user.
chmod 755 "$work"
mkdir -m 755 "$work/files"
install -m 644 "$1" "$work/files/cursive.deb"
install -m 755 "$checkout/packaging/test_inside.sh" "$work/files"

# The clone is built as a user would, with nothing from the `make` that started this.
unset MAKEFLAGS MAKELEVEL
git clone --quiet "$checkout" "$work/the clone"
(umask 077 && make -C "$work/the clone" install DESTDIR="$work/files" PREFIX="/déjà installé")
rm -rf "$work/the clone"
if grep -rlF "$work" "$work/files"; then
    echo "Those files name the checkout." >&2
    exit 1
fi

# The same mirrors as this machine has, where it lists them in the usual place.
mirrors=()
for list in /etc/apt/sources.list.d/debian.sources /etc/apt/sources.list; do
    [[ ! -s $list ]] || mirrors=("$list")
done
# shellcheck disable=SC2016 # mmdebstrap gives each hook the new root as $1.
mmdebstrap --variant=apt --format=null --aptopt='Acquire::Check-Valid-Until "false"' \
    --customize-hook="copy-in '$work/files' /opt" \
    --customize-hook='chroot "$1" /opt/files/test_inside.sh' \
    bookworm - "${mirrors[@]}"
