#!/bin/sh
# Usage: run.sh VERSION [CHECK...]
# Uses qpkit from outside the checkout in each way that it ships. All checks but the first see
# only what is committed. They share one target folder, so the dependencies are compiled once.
set -eu
version=$1
shift
checkout=$PWD
export CARGO_TARGET_DIR="${PACKAGING_TARGET_DIR:-$checkout/target/packaging}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
    echo "packaging: FAILED: $1" >&2
    exit 1
}

octave() {
    octave-cli --norc --no-history --quiet --eval "$1"
}

clone() {
    git clone --quiet "file://$checkout" "$1"
    cd "$1"
}

octave_package() {
    octave "addpath('$checkout/tests/packaging');
            check_octave_package('$checkout/target/qpkit-$version.tar.gz', '$version')"
}

fresh_demo() {
    clone "a clone"
    make demo >demo.log
    grep -q 'duality gap reduced' demo.log || fail "the demo did not converge"
    built=$(ls -i --full-time matlab/qpkit_mex.mex)
    make
    [ "$built" = "$(ls -i --full-time matlab/qpkit_mex.mex)" ] || fail "make rebuilt for no reason"
    git diff --exit-code || fail "building changed the checkout"
}

build_in_octave() {
    clone "another clone"
    octave "addpath([pwd '/matlab']); cd ..; qpkit_build; warning('error', 'qpkit:gatewayStale'); qpkit_setup;
            assert(abs(quadprog(2, -6) - 3) < 1e-8)"
}

cargo_package() {
    clone crate
    # The package only has to compile, which is quickest without optimisation.
    cargo package --quiet --config profile.dev.opt-level=0 --config 'profile.dev.package."*".opt-level=0'
}

git_dependency() {
    cargo new --quiet --lib --vcs none user
    cd user
    cp "$checkout/Cargo.lock" .
    printf 'qpkit = { git = "file://%s", rev = "%s" }\n[lib]\ncrate-type = ["cdylib", "rlib"]\n' \
        "$checkout" "$(git -C "$checkout" rev-parse HEAD)" >>Cargo.toml
    echo 'pub use qpkit::generate::simplices::partition;' >src/lib.rs
    echo 'fn main() { assert_eq!(user::partition(1, 2, 0).unwrap(), [0, 0]); }' >src/main.rs
    cargo run --quiet --release
    cargo build --quiet --release --lib
    readelf -d "$CARGO_TARGET_DIR/release/libuser.so" >dynamic.log
    if grep 'SONAME.*qpkit' dynamic.log; then
        fail "a dependent library took qpkit's SONAME"
    fi
}

[ $# -gt 0 ] || set -- octave_package fresh_demo build_in_octave cargo_package git_dependency
for check; do
    cd "$work"
    "$check"
    echo "packaging: $check passed"
done
