#!/usr/bin/env bash
# Installs the last commit outside the checkout, by `cargo install --git` and from the packages of
# `cargo package`, and solves with each. With the argument `packages` it only inspects those.
set -euo pipefail
source "$(dirname "$0")/environment.sh"

set_up_build
install_packages git
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
    echo "error: $*" >&2
    exit 1
}

# Unpacks each crate's package into $work/packages, and checks what it holds.
inspect_packages() {
    local archive folder file key stray
    cargo package --workspace --locked --no-verify --quiet \
        --manifest-path "$project/Cargo.toml" --target-dir "$work"
    mkdir "$work/packages"
    for archive in "$work"/package/*.crate; do
        folder=$work/packages/$(basename "${archive%-[0-9]*}")
        mkdir "$folder"
        tar -xzf "$archive" -C "$folder" --strip-components=1
        for file in LICENSE-APACHE LICENSE-MIT README.md; do
            cmp "$project/$file" "$folder/$file" || fail "$archive lacks the project's $file"
        done
        for key in description license readme rust-version; do
            grep -q "^$key = \"." "$folder/Cargo.toml" || fail "$archive has no $key"
        done
        stray=$(find "$folder" ! -type d -printf '%P\n' | grep -vxE \
            -e 'Cargo\.(toml|toml\.orig|lock)|\.cargo_vcs_info\.json|LICENSE-(APACHE|MIT)|README\.md' \
            -e '(build|src|examples)/.*\.(rs|c|h|css|md)|config/.*\.(toml|txt|geo|msh)') || true
        [[ -z $stray ]] || fail "$archive has stray files: $stray"
        echo "$(basename "$archive"): $(du -k "$archive" | cut -f1) KiB"
    done
}

install_from_git() {
    cargo install --locked --root "$work/from-git" --target-dir "$target" \
        --git "file://$project" --rev "$(git -C "$project" rev-parse HEAD)" cotree
}

# The workspace's profile is not packaged, so our crates get Cargo's default, level 3. So would all
# others; here they keep the workspace's level, which spares their build and can only be slower.
install_from_packages() {
    local folder name settings=(--config profile.release.opt-level=1)
    for folder in "$work"/packages/*; do
        name=$(basename "$folder")
        settings+=(--config "profile.release.package.$name.opt-level=3")
        if [[ $name != cotree ]]; then settings+=(--config "patch.crates-io.$name.path='$folder'"); fi
    done
    cd "$work/packages/cotree"
    # Points the lock file at the unpacked crates, and keeps all other versions.
    cargo update --workspace --quiet "${settings[@]}"
    cargo install --locked --root "$work/from-packages" --target-dir "$target" --path . "${settings[@]}"
}

# Solves examples with the program installed in this folder, and times the coil into `seconds`.
try_program() {
    local cotree=$1/bin/cotree TIMEFORMAT=%U
    cd "$1"
    "$cotree" init
    "$cotree" solve copper_bar.toml -o bar
    grep -qE '0\.00017241|1\.7241[0-9]*e-0*4' bar/impedance.csv || fail "the bar's R is not l / (sigma A)"
    "$cotree" init gmsh_wire
    mpirun --timeout 600 -n 2 "$cotree" solve gmsh_wire.toml
    "$cotree" init planar_coil
    { time "$cotree" solve planar_coil.toml 2>&3; } 3>&2 2>seconds
}

inspect_packages
if [[ ${1:-} == packages ]]; then exit; fi
cd "$work"
install_from_git
try_program "$work/from-git"
install_from_packages
try_program "$work/from-packages"
awk -v git="$(<"$work/from-git/seconds")" -v packages="$(<"$work/from-packages/seconds")" 'BEGIN {
    print "The coil took " git " CPU seconds when installed from git, and " packages " from packages."
    exit (packages > 1.5 * git)
}' || fail "the packaged program is slow"
