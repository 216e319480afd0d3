#!/usr/bin/env bash
# Packs a finished build as BUILD/cursive_VERSION_ARCH.deb. It needs no root.
set -euo pipefail
umask 022
export LC_ALL=C

if (($# != 2)); then
    echo "usage: $0 BUILD VERSION" >&2
    exit 2
fi
build=$1 version=$2
here=$(dirname "$0")
architecture=$(dpkg --print-architecture)
maintainer="${DEBFULLNAME:-Cursive} <${DEBEMAIL:-cursive@packages.invalid}>"
: "${SOURCE_DATE_EPOCH:=$(git -C "$here" log -1 --format=%ct 2>/dev/null || date +%s)}"
export SOURCE_DATE_EPOCH

# The packages whose code is linked into the compiler.
linked_in=(llvm-22-dev libicu-dev libzstd-dev zlib1g-dev libffi-dev libcmark-gfm-dev
    libtomlplusplus-dev "libstdc++-$(g++ -dumpversion)-dev")

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tree=$work/debian/cursive
documents=$tree/usr/share/doc/cursive

lay_out() {
    DESTDIR=$tree PREFIX=/usr "$here/install.sh" install "$build" >/dev/null
    # dpkg keeps its own record, and Debian's zsh looks elsewhere under /usr.
    rm "$tree/usr/lib/cursive/installed_files.txt"
    mv "$tree/usr/share/zsh/site-functions" "$tree/usr/share/zsh/vendor-completions"
    gzip -9n "$tree/usr/share/man/man1/cursive.1"
    mkdir -p "$tree/DEBIAN" "$documents/licenses"
}

write_documents() {
    local package
    install -m 644 "$here/debian/copyright" "$documents"
    install -D -m 644 "$here/debian/lintian-overrides" "$tree/usr/share/lintian/overrides/cursive"
    for package in "${linked_in[@]}"; do
        gzip -9n <"/usr/share/doc/$package/copyright" >"$documents/licenses/$package.gz"
    done
    printf 'cursive (%s) unstable; urgency=medium\n\n  * Cursive %s.\n\n -- %s  %s\n' "$version" \
        "$version" "$maintainer" "$(date -uR -d "@$SOURCE_DATE_EPOCH")" |
        gzip -9n >"$documents/changelog.gz"
}

shared_libraries() {
    # It reads a source package's control file, though it needs nothing from it.
    touch "$work/debian/control"
    (cd "$work" && dpkg-shlibdeps -O debian/cursive/usr/bin/cursive) | sed 's/^shlibs:Depends=//'
}

write_control() {
    local control libraries sources size
    libraries=$(shared_libraries)
    sources=$(dpkg-query --show --showformat '${source:Package} (= ${source:Version}), ' \
        "${linked_in[@]/%/:$architecture}")
    size=$(du -sk --apparent-size "$tree/usr" | cut -f 1)
    control=$(grep -v '^#' "$here/debian/control")
    control=${control/@VERSION@/"$version"}
    control=${control/@ARCHITECTURE@/"$architecture"}
    control=${control/@MAINTAINER@/"$maintainer"}
    control=${control/@SIZE@/"$size"}
    control=${control/@SHARED_LIBRARIES@/"$libraries"}
    echo "${control/@LINKED_IN@/"${sources%, }"}" >"$tree/DEBIAN/control"
    (cd "$tree" && find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)
}

lay_out
write_documents
write_control
output=$build/cursive_${version}_$architecture.deb
# The usual level is slow on a compiler of this size.
dpkg-deb --root-owner-group -Zxz -z1 --build "$tree" "$output.tmp" >/dev/null
mv "$output.tmp" "$output"
echo "Wrote $output"
