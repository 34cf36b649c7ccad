#!/usr/bin/env bash
# Usage: run.sh [SECONDS [INPUT...]]. Fuzzes each kind of input in turn; see README.md.
set -euo pipefail
cd "$(dirname "$0")"
seconds=${1:-240}
inputs=("${@:2}")
[ ${#inputs[@]} -gt 0 ] || inputs=(geopdes gmsh-text gmsh-binary layout expression case overrides)
data=../../crates/cotree-geometry/tests/data

# Fuzz the versions that the project locks.
[ Cargo.lock -nt ../../Cargo.lock ] || cp ../../Cargo.lock .
# The keys and keywords of the case file, as a libFuzzer dictionary.
mkdir -p corpus
grep -oE '"[a-z_-]+"' ../../docs/case.schema.json | sort -u >corpus/case.dict

# Writes each line of its input into a file of its own.
seed_lines() { split --lines=1 - "$corpus/seed-"; }

for input in "${inputs[@]}"; do
    corpus=corpus/$input target=$input options=()
    mkdir -p "$corpus"
    case $input in
    geopdes) target=geometry && cp "$data"/*.txt "$corpus" ;;
    gmsh-text) target=geometry && grep -LE '^[0-9.]+ 1 8$' "$data"/*.msh | xargs cp -t "$corpus" ;;
    gmsh-binary) target=geometry && grep -lE '^[0-9.]+ 1 8$' "$data"/*.msh | xargs cp -t "$corpus" ;;
    layout) cp ../../crates/cotree-layout/tests/data/* "$corpus" ;;
    expression) grep -hoP '"\K[^"]*[(*^][^"]*(?=")' ../../crates/cotree/src/expression/tests.rs | seed_lines ;;
    case) options=(-dict=corpus/case.dict) && cp ../../config/*.toml ../physics/cases/*.toml "$corpus" ;;
    overrides) options=(-dict=corpus/case.dict) && grep -rhoP '"\K[a-z_]+\.[\w.]+=[^"]*' ../{commands,paper,physics} | sort -u | seed_lines ;;
    *) echo "unknown input: $input" >&2 && exit 2 ;;
    esac
    cargo fuzz run --sanitizer none --codegen-units 16 --fuzz-dir . "$target" "$corpus" -- \
        -max_total_time="$seconds" -timeout=20 -rss_limit_mb=2048 -print_final_stats=1 "${options[@]}"
done
