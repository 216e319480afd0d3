#!/usr/bin/env bash
# Copies a finished build into $DESTDIR$PREFIX, or removes it from there. It writes nothing in the
# build, so root may install what a user has built.
#
# A record in the prefix lists each file that was installed, and each folder that had to be made,
# with `/` after it. Nothing else is ever removed, apart from strays in lib/cursive/std.
set -euo pipefail
umask 022
export LC_ALL=C

readonly RECORD=lib/cursive/installed_files.txt
readonly NEOVIM=share/nvim/site/pack/cursive/start/cursive

fail() {
    echo "error: $*" >&2
    exit 1
}

# Prints what the record lists, leaving out any line that would lead outside the prefix.
recorded() {
    [[ ! -f $root/$RECORD ]] || grep -vE '^/|^$|(^|/)\.\.(/|$)' "$root/$RECORD" || true
}

# Removes what standard input lists, and a folder only if that leaves it empty.
remove() {
    local name
    sort --reverse --unique | while IFS= read -r name; do
        if [[ $name == */ ]]; then
            rmdir -- "$root/$name" 2>/dev/null || true
        else
            rm -f -- "$root/$name"
        fi
    done
}

# Fills `sources`, which gives for each name in the prefix the file that goes there.
list_sources() {
    local build=$1 name
    while IFS= read -r name; do
        sources[$name]=$build/$name
    done < <(cd "$build" && find bin/cursive lib/cursive lib/cmake share -type f ! -name '*.tmp')
    while IFS= read -r name; do
        sources[$NEOVIM/$name]=$checkout/editors/neovim/$name
    done < <(find "$checkout/editors/neovim" -type f -printf '%P\n')
}

# Prints each folder that the named files are under, outer ones first.
folders_of() {
    local name
    for name; do
        while [[ $name == */* ]]; do
            name=${name%/*}
            echo "$name/"
        done
    done | sort --unique
}

# A file appears whole, and a compiler that is running keeps its old one. Stripping keeps the build
# ID, by which caches know the compiler.
place() {
    local source=$1 path=$root/$2
    if [[ $2 == bin/* ]]; then
        "${STRIP:-strip}" --remove-section=.comment -o "$path.tmp" "$source"
        chmod 755 "$path.tmp"
    else
        install -m 644 "$source" "$path.tmp"
    fi
    mv -fT "$path.tmp" "$path"
}

write_record() {
    sort --unique >"$root/$RECORD.tmp"
    mv -f "$root/$RECORD.tmp" "$root/$RECORD"
}

check_writable() {
    local folder=$1
    while [[ ! -e $folder ]]; do folder=$(dirname -- "$folder"); done
    [[ -d $folder && -w $folder ]] ||
        fail "cannot write in \`$folder\`: use sudo, or another place, as in PREFIX=\$HOME/.local"
}

install_build() {
    local build=$1 name old folders made=()
    local -A sources
    [[ -x $build/bin/cursive && -d $build/lib/cmake ]] || fail "\`$build\` is not a finished build"
    [[ ! $root -ef $build ]] || fail "the prefix is the build folder"
    list_sources "$build"
    mapfile -t old < <(recorded)
    mapfile -t folders < <(folders_of "${!sources[@]}")
    for name in "${folders[@]}"; do
        [[ -d $root/$name ]] || made+=("$name")
    done
    for name in bin lib/cursive share/man/man1; do check_writable "$root/$name"; done
    mkdir -p -- "${folders[@]/#/"$root/"}"
    # The record is first, so that `uninstall` also finds what a failed run wrote.
    printf '%s\n' "${old[@]}" "${made[@]}" "${!sources[@]}" "$RECORD" | write_record
    for name in "${!sources[@]}"; do place "${sources[$name]}" "$name"; done

    # The compiler reads all of std, so a file left there by any older copy would be compiled.
    local current
    current=$(printf '%s\n' "${!sources[@]}" "$RECORD" "${folders[@]}" | sort)
    {
        recorded
        (cd "$root/" && find lib/cursive/std -type d -printf '%p/\n' -o -print)
    } | sort --unique | comm -23 - <(echo "$current") | remove
    recorded | comm -12 - <(echo "$current") | write_record
    echo "Installed $root/bin/cursive"
}

uninstall() {
    if [[ ! -f $root/$RECORD ]]; then
        echo "Nothing is installed in ${root:-/}"
        return
    fi
    check_writable "$root/${RECORD%/*}"
    recorded | remove
    echo "Removed Cursive from ${root:-/}"
}

prefix=${PREFIX:-/usr/local}
# Not every shell expands the tilde of `make install PREFIX=~/.local`.
[[ $prefix != \~ && $prefix != \~/* ]] || prefix=$HOME${prefix:1}
[[ $prefix == /* ]] || fail "PREFIX must be an absolute path, and is \`$prefix\`"
root=${DESTDIR-}${prefix%/}
[[ -z $root || $root == /* ]] || root=$PWD/$root
checkout=$(dirname "$0")/..

case ${1-}:$# in
install:2) install_build "$2" ;;
uninstall:1) uninstall ;;
*) fail "usage: $0 install BUILD | uninstall" ;;
esac
