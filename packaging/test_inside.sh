#!/usr/bin/env bash
# The part of test.sh that runs in the scratch Debian. It installs packages, so it is for no other
# machine.
set -euo pipefail

readonly FILES=/opt/files PREFIX="/opt/files/déjà installé"

expect() {
    local wanted=$1 output
    shift
    if ! output=$("$@" 2>&1) || [[ $output != *"$wanted"* ]]; then
        printf 'FAIL %s, which should say "%s":\n%s\n' "$*" "$wanted" "$output" >&2
        return 1
    fi
}

use_the_compiler() {
    ((EUID != 0))
    [[ ! -w $(dirname "$(command -v cursive)")/../lib/cursive ]]
    cd "$(mktemp -d "$HOME/Mes créations XXXX")"
    expect Created cursive new "café crème"
    cd "café crème"
    printf '\n[[test]]\nprocedure adds() { assert(1 + 1 == 2) }\n' >>src/main.cursive
    expect "Hello, world!" cursive run
    expect "Hello, world!" cursive run --release
    expect "Hello, world!" cursive run --static
    expect "Hello, world!" cursive run src/main.cursive
    expect "1 passed, 0 failed" cursive test
    expect index.html cursive doc
    grep -q café_crème build/doc/index.html

    expect Created cursive new --lib ../bibliothèque
    cd ../bibliothèque
    printf '\n[[export("C")]]\npublic procedure seven() -> i32 { 7 }\n' >>src/lib.cursive
    cursive build
    [[ -s build/lib/libbibliothèque.a && -s build/lib/libbibliothèque.so ]]
    expect "1 passed, 0 failed" cursive test
}

try_as_user() {
    local locale
    for locale in C C.UTF-8; do
        setpriv --reuid=nobody --regid=nogroup --clear-groups \
            env -i PATH="$1:/usr/bin:/bin" HOME="/home/zoé b" LC_ALL=$locale "$0" use
        echo "ok   $1/cursive, in the locale $locale"
    done
}

if [[ ${1-} == use ]]; then
    use_the_compiler
    exit
fi
if [[ $0 != "$FILES"/* ]]; then
    echo "Run \`make test-install\`, which starts this in a scratch system." >&2
    exit 2
fi

install -d -o nobody "/home/zoé b"
apt-get -qq install --yes --no-install-recommends "$FILES/cursive.deb" >/dev/null
[[ -z $(dpkg --verify cursive) ]]
try_as_user /usr/bin
# The runtimes are there, so all that another target lacks is the package that the error names.
for pair in aarch64-linux-gnu:gcc-aarch64-linux-gnu x86_64-pc-windows-msvc:lld-22; do
    rm -rf /tmp/other
    expect Created cursive new /tmp/other
    expect "${pair#*:}" bash -c "! cursive build /tmp/other --target ${pair%:*}"
done
dpkg --purge cursive >/dev/null
[[ ! -e /usr/lib/cursive ]]
try_as_user "$PREFIX/bin"
