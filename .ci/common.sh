# shellcheck shell=bash
# Every step starts with this: it goes to the repository, and gives a folder to work in.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}
tools=$CARGO_TARGET_DIR/tools
export PATH=$tools/bin:$tools/python/bin:$tools/node_modules/.bin:$PATH:/usr/games
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
    echo "$(basename "$0"): $*" >&2
    exit 1
}

# need COMMAND[:PACKAGE]...  installs Debian's package for each command or file that is missing.
need() {
    local missing=() pair
    # Two steps can run at once. The lock is closed for apt, in case a package starts a daemon.
    flock 9
    for pair; do
        command -v "${pair%:*}" > /dev/null || [[ ${pair%:*} = /* && -e ${pair%:*} ]] || missing+=("${pair#*:}")
    done
    ((${#missing[@]})) || return 0
    apt-get update -qq 9<&-
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" > /dev/null 9<&-
} 9< .ci/common.sh

# from_conda FOLDER PACKAGE...  installs conda-forge's packages there, unless that has been done.
from_conda() {
    flock 9
    [[ ! -e $1/complete ]] || return 0
    command -v micromamba > /dev/null || fail "this needs micromamba, to install ${1##*/}"
    rm -rf "$1"
    micromamba create --quiet --yes --prefix "$1" --channel conda-forge "${@:2}" > /dev/null 9<&-
    touch "$1/complete"
} 9< .ci/run

# has_target TARGET  says whether the usual Rust has that target.
has_target() {
    [[ -d $(rustc --print target-libdir --target "$1") ]]
}

# need_target TARGET  gives tools/cross-cargo a second Rust, if the usual one lacks that target.
#
# Debian's would take 70% longer over each build. This one needs only the system's linker.
need_target() {
    ! has_target "$1" || return 0
    export CROSS_RUST=${CROSS_RUST:-$tools/rust}
    from_conda "$CROSS_RUST" --no-deps \
        {rust,rust-src,"rust-std-$(rustc --print host-tuple)",rust-std-wasm32-unknown-unknown}=1.96.0
}

need_linters() {
    if ! cargo clippy --version > /dev/null || ! cargo fmt --version > /dev/null; then
        rustup component add clippy rustfmt
    fi
}
