#!/usr/bin/env bash
# Installs the Debian 12 packages that are missing from the named groups, saying so first.
# With nothing missing it prints nothing and touches neither apt nor the network.
set -euo pipefail

readonly OLDEST_RUST=1.95

rust_is_new_enough() {
    local version
    version=$(rustc --version 2>/dev/null | cut -d ' ' -f 2) || return 1
    printf '%s\n' "$OLDEST_RUST" "$version" | sort --version-sort --check=quiet
}

packages_of() {
    case $1 in
    build)
        echo make gcc g++ libc6-dev binutils llvm-22-dev lld-22 libzstd-dev zlib1g-dev \
            libicu-dev libtomlplusplus-dev libjansson-dev libclang-22-dev libffi-dev \
            libcmark-gfm-dev libcmark-gfm-extensions-dev
        ;;
    test)
        echo python3 python3-jsonschema git libsqlite3-dev clang-22 valgrind gdb ninja-build
        echo cmake mypy golang-go node-typescript libsodium23 libssl3 chromium
        echo neovim zsh fish man-db
        rust_is_new_enough || echo rustc-web
        ;;
    targets) echo clang-22 gcc-aarch64-linux-gnu libc6-dev-arm64-cross ;;
    test-targets) echo qemu-user wine wine64 mingw-w64-x86-64-dev ;;
    deb) echo dpkg-dev ;;
    test-install) echo git mmdebstrap uidmap ;;
    npm) command -v npm >/dev/null || echo npm ;;
    sanitize) echo clang-22 libclang-rt-22-dev ;;
    lint) echo python3 clang-format-22 clang-tidy-22 flake8 mypy shellcheck ;;
    load) echo python3 libsqlite3-dev wrk ;;
    bench)
        echo python3 clang-22 libsodium-dev libssl-dev golang-go
        rust_is_new_enough || echo rustc-web
        ;;
    *)
        echo "usage: $0" \
            "build|test|targets|test-targets|deb|test-install|npm|sanitize|lint|load|bench ..." >&2
        return 2
        ;;
    esac
}

# Prints those of its arguments that are not installed.
missing_from() {
    local installed
    installed=$(dpkg-query --show --showformat '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null |
        sed -n 's/^installed //p') || true
    printf '%s\n' "$@" | sort --unique | grep -vxF -e "$installed" || true
}

install_packages() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
    echo "Installing missing packages with apt-get: $*"
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "That needs root, and there is no sudo. As root, run:" >&2
            echo "  apt-get update && apt-get install $*" >&2
            return 1
        fi
        apt=(sudo "${apt[@]}")
    fi
    # The lists are absent on a new machine and stale on an old one. One unreachable source
    # need not stop the installation.
    "${apt[@]}" update || echo "Could not refresh every package list; trying anyway." >&2
    "${apt[@]}" install --yes --no-install-recommends "$@"
}

wanted=()
for group in "${@:-build}"; do
    names=$(packages_of "$group")
    read -r -a packages <<<"${names//$'\n'/ }"
    wanted+=("${packages[@]}")
done

if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. The equivalents of these are needed:" >&2
    echo "  ${wanted[*]}" >&2
    exit 0
fi

mapfile -t missing < <(missing_from "${wanted[@]}")
if ((${#missing[@]})); then
    install_packages "${missing[@]}"
fi
