# shellcheck shell=bash disable=SC2154
# For the steps that use hubring.c. It follows common.sh.

# Makes the archive, and unpacks it as $work/hubring.
unpack_archive() {
    local path=$PATH archive
    need make python3
    # Debian's is too old.
    from_conda "$tools/wabt" wabt=1.0.40
    need_target wasm32-unknown-unknown
    has_target wasm32-unknown-unknown || path=$CROSS_RUST/bin:$PATH
    archive=$(PATH=$path WASM2C=$tools/wabt/bin/wasm2c make --silent -C capi dist)
    tar -xf "$archive" -C "$work"
}
