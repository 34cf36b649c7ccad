#!/usr/bin/env bash
# Builds cotree with MPICH on Debian 12, and runs the tests with it:
#   scripts/test_mpich.sh [ARGUMENTS OF cargo test]
#
# Debian builds hypre and MUMPS for Open MPI only, so this builds them from its source packages.
# All goes into target/mpich, where a second run finds it. MAKEFLAGS=-j8 speeds up the first.
set -euo pipefail
source "$(dirname "$0")/environment.sh"

work=$target/mpich
prefix=$work/prefix

# Unpacks a source package into $work/NAME, with lists of its own, so that apt's stay as they are.
get_source() {
    local name=$1 mirror apt=(apt-get -q -o "Dir::Etc::SourceList=$work/sources.list"
        -o Dir::Etc::SourceParts=/dev/null -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache")
    if [[ -d $work/$name ]]; then return; fi
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Codename: bookworm' 'Origin: Debian' | sed -n 1p)
    mkdir -p "$work/lists/partial"
    echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror bookworm main" \
        >"$work/sources.list"
    "${apt[@]}" update
    (cd "$work" && "${apt[@]}" source --download-only "$name" && dpkg-source -x "$name"_*.dsc "$name")
}

# Neither library is optimised: the tests spend their time in cotree and in BLAS.
build_hypre() (
    if [[ -e $prefix/lib/libHYPRE.so ]]; then return; fi
    get_source hypre
    cd "$work/hypre/src"
    ./configure --prefix="$prefix" --enable-shared --disable-fortran \
        --with-blas-lib=-lopenblas --with-lapack-lib=-lopenblas \
        CC=mpicc.mpich CXX=mpicxx.mpich CFLAGS=-O0 CXXFLAGS=-O0
    # Debian's patches add this setting to the makefiles, but not to the script above.
    make install HYPRE_LIBNAME_EXT=
)

build_mumps() (
    if [[ -e $prefix/lib/libzmumps.so ]]; then return; fi
    get_source mumps
    cd "$work/mumps"
    cp Make.inc/Makefile.debian.PAR Makefile.inc
    # cotree brings its own ordering, so MUMPS needs none of the libraries for that.
    cat >>Makefile.inc <<'MAKE'
CC = mpicc.mpich
FC = mpif90.mpich
FL = mpif90.mpich
OPTF = -O0 -w -fallow-argument-mismatch
OPTC = -O0
OPTL =
ORDERINGSF =
LORDERINGS =
SCALAP = -lscalapack-mpich
LAPACK = -lopenblas
MAKE
    make z
    mkdir -p "$prefix/include" "$prefix/lib"
    cp include/*.h "$prefix/include"
    cp -P lib/lib{z,}mumps*.so "$prefix/lib"
)

# MPICH has no setting that makes a waiting rank give up its core, and the tests run more ranks than
# a small machine has cores. This library adds that to the loop in which it waits.
build_yield() {
    cc -shared -fPIC -x c -o "$prefix/lib/yield.so" - <<'C'
#define _GNU_SOURCE
#include <dlfcn.h>
#include <sched.h>

unsigned ucp_worker_progress(void *worker) {
    static unsigned (*real)(void *);
    if (!real) real = dlsym(RTLD_NEXT, "ucp_worker_progress");
    unsigned events = real(worker);
    if (events == 0) sched_yield();
    return events;
}
C
}

set_up_build
install_packages mpich libmpich-dev libhdf5-mpich-dev libscalapack-mpich-dev gfortran dpkg-dev \
    git ngspice
mkdir -p "$work"
build_hypre
build_mumps
build_yield

mkdir -p "$prefix/bin"
# The launcher looks for its proxy beside itself.
ln -sf /usr/bin/mpiexec.hydra "$prefix/bin/mpirun"
ln -sf /usr/bin/hydra_pmi_proxy "$prefix/bin"
export PATH=$prefix/bin:$PATH LD_LIBRARY_PATH=$prefix/lib
export MPICC=mpicc.mpich HYPRE_DIR=$prefix MUMPS_DIR=$prefix
HDF5_DIR=$(pkg-config --libs-only-L hdf5-mpich | sed 's/^-L//; s/ .*//')
export HDF5_DIR CARGO_TARGET_DIR=$work/target COTREE=$work/target/release/cotree
cd "$project"
cargo test --release --locked --workspace --no-run "$@"
"$COTREE" --version | grep 'MPI MPICH'
if ldd "$COTREE" | grep 'libmpi\.so'; then
    echo "error: Open MPI was linked too" >&2
    exit 1
fi

# Shared memory of this kind needs no file, whose size some tests limit.
export UCX_TLS=sysv,self LD_PRELOAD=$prefix/lib/yield.so
cargo test --release --locked --workspace "$@"
if (($# == 0)); then
    set_up_python
    pytest -q
fi
