# Sourced by the Swift and Kotlin build scripts: it builds the native library and its bridge.
# shellcheck shell=bash disable=SC2034 # The variables are for those scripts.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
features=(--features sqlite)
licences=("$root"/{LICENSE-*,THIRD-PARTY-NOTICES})
pages_of_16_kb=-Wl,-z,max-page-size=16384,-z,common-page-size=16384
case $(uname -s) in
    Darwin) library_name=librhibe_uniffi.dylib ;;
    MINGW* | MSYS*) library_name=rhibe_uniffi.dll ;;
    *) library_name=librhibe_uniffi.so ;;
esac
library=$root/target/release/$library_name

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# Takes the options that every script has, and leaves the other arguments in `rest`.
read_options() {
    rest=()
    for argument in "$@"; do
        case $argument in
            --no-storage) features=(--no-default-features) ;;
            -h | --help)
                sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"
                exit
                ;;
            *) rest+=("$argument") ;;
        esac
    done
}

# in_checkout COMMAND ARGUMENT... runs cargo.
in_checkout() {
    cargo "$1" --manifest-path "$root/Cargo.toml" --target-dir "$root/target" --locked "${@:2}"
}

# Builds the library for this machine, and the generator. With RHIBE_PREBUILT, both are there.
build_for_host() {
    [[ -n ${RHIBE_PREBUILT:-} ]] && return
    in_checkout build --release -p rhibe-uniffi "${features[@]}"
    in_checkout build -p rhibe-bindgen
}

# Builds the library with link-time optimisation. Any arguments are for `cargo rustc`.
build_for_phone() {
    in_checkout rustc --profile phone -p rhibe-uniffi --crate-type cdylib "${features[@]}" "$@"
}

# generate LANGUAGE DIR
generate() {
    "$root/target/debug/rhibe-bindgen" "$1" "$root/target/release/librhibe_uniffi.rlib" \
        "$root/bindings-swift/bindgen/config.toml" "$2"
}

# Lays out the Swift package in DIR, with the bridge's header in DIR/RhibeFFI.
swift_package() {
    if [[ -n $(ls -A "$1" 2>/dev/null) && ! -f $1/.generated ]]; then
        fail "$1 holds other files; name a new directory"
    fi
    rm -rf "$1"/{Sources/Rhibe,Tests/RhibeTests,RhibeFFI,RhibeFFI.xcframework}
    mkdir -p "$1/RhibeFFI"
    touch "$1/.generated"
    cp -pR "$root"/bindings-swift/{Package.swift,Sources,Tests} "${licences[@]}" "$1"
    if [[ ${features[0]} == --no-default-features ]]; then
        local privacy=Sources/Rhibe/PrivacyInfo.xcprivacy
        sed '/With storage only/,/<\/dict>/d' "$root/bindings-swift/$privacy" >"$1/$privacy"
    fi
    generate swift "$1/RhibeFFI"
    mv "$1/RhibeFFI/Bridge.swift" "$1/Sources/Rhibe"
}
