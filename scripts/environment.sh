# shellcheck shell=bash
# Sets up a Debian 12 machine. The other scripts source this; each step skips what is there already.

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-$project/target}
export COTREE=${COTREE:-$target/release/cotree}

# Open MPI otherwise refuses root, as in a container, and more ranks than cores.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1

install_packages() {
    local package missing=() as_root=(env DEBIAN_FRONTEND=noninteractive)
    if ! command -v apt-get >/dev/null; then
        echo "There is no apt-get here; going on as if you had the equivalents of: $*" >&2
        return
    fi
    for package in "$@"; do
        if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
            missing+=("$package")
        fi
    done
    if ((${#missing[@]} == 0)); then return; fi
    if ((EUID != 0)); then as_root=(sudo "${as_root[@]}"); fi
    echo "Installing ${missing[*]}"
    # One unreachable source need not stop us; the install fails if it was a needed one.
    "${as_root[@]}" apt-get update -q || true
    "${as_root[@]}" apt-get install -q -y --no-install-recommends --no-remove "${missing[@]}"
}

has_rust() {
    local needed found
    needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$project/Cargo.toml")
    found=$(cargo --version 2>/dev/null) || return
    found=${found#cargo }
    printf '%s\n' "$needed" "${found%% *}" | sort --version-sort --check=quiet
}

# The compilers and libraries that cotree is built with.
set_up_build() {
    install_packages build-essential ca-certificates pkg-config libclang-dev openmpi-bin \
        libopenmpi-dev libhdf5-openmpi-dev libhypre-dev libmumps-dev libopenblas-dev
    PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    if has_rust; then return; fi
    # Debian's plain rustc is too old; the one that it keeps for its browsers is current.
    install_packages rustc-web cargo-web
    PATH=/usr/bin:$PATH
    if ! has_rust; then
        echo "cotree needs a newer Rust: see rust-version in Cargo.toml. Add bookworm-security to" \
            "apt's sources and upgrade rustc-web and cargo-web, or use https://rustup.rs" >&2
        return 1
    fi
}

# A virtual environment in .venv, put first on the PATH.
set_up_python() {
    local venv=$project/.venv requirements=$project/scripts/requirements.txt
    if ! cmp -s "$requirements" "$venv/requirements.txt"; then
        python3 -c 'import ensurepip' 2>/dev/null || install_packages python3 python3-venv
        python3 -m venv "$venv"
        "$venv/bin/pip" install -q --disable-pip-version-check -r "$requirements"
        cp "$requirements" "$venv/requirements.txt"
    fi
    PATH=$venv/bin:$PATH
}

build_cotree() {
    cargo build --release --locked --manifest-path "$project/Cargo.toml" --bin cotree
}
