#!/bin/sh
# The tunings of docs/quality.md, from the top of a checkout: reproduce.sh DATA RUNS [jobs] [vlsi]
# DATA holds the folder vlsi, with its optima.csv. Each takes about 30 minutes on one core.
set -eu
data=$1 runs=$2 here=results/published/quality
shift 2

tune() {
    name=$1
    shift
    eaxtune tune "$@" --objective quality --budget 20m --jobs 1 --out "$runs/$name" --json \
        >"$runs/$name.json"
    cp "$runs/$name/summary.json" "$here/$name.json"
}
jobs() {
    python -m benchmarks.quality.jobs "$runs/job-files"
    tune jobs "$runs/job-files" --cutoff 2
}
vlsi() {
    # The number in a name is that of its cities.
    tune vlsi $(ls "$data"/vlsi/*.tsp | awk '{n = $0; sub(/.*\/[a-z]+/, "", n)} n + 0 >= 2000 && n + 0 <= 30000') --cutoff 1
}

mkdir -p "$runs"
for part in ${*:-jobs vlsi}; do "$part"; done
