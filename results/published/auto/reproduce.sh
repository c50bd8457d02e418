#!/bin/sh
# Tunes and tests `auto-0.1`, from the top of a checkout: reproduce.sh DATA RUNS [PEER]
# DATA holds tsplib, national and the folders uniform-500 to morphed-2000. PEER is the binary of
# GA-EAX-restart. Run folders go under RUNS, and resume. The tuned values go to RUNS/auto.toml.
set -eu
data=$1 runs=$2 scenario=$2/scenario.toml

tune() {
    name=$1
    shift
    eaxtune tune "$scenario" --jobs 2 --out "$runs/$name" "$@"
}

one_attempt() {
    python -m benchmarks.auto.one_attempt "$@" --configs vanilla auto-0.1
}

python -m benchmarks.auto.scenario "$data" "$scenario"
tune tune --space benchmarks/auto/space.yaml --budget 60m --test-seeds 2
eaxtune export "$runs/tune" --to "$runs/auto.toml"

# Each of these two tunings tests the shipped `auto` beside its own choice.
tune ratio --space benchmarks/auto/offspring.yaml --baseline ratio-based --budget 7m --test-seeds 1
tune paper --space paper --budget 10m --test-seeds 1

if [ $# -gt 2 ]; then
    python -m benchmarks.auto.peer "$3" "$scenario" --jobs 2 --out "$runs/peer" \
        >results/published/auto/peer.csv
fi
eaxtune compare "$data/tsplib" "$data/national" --config vanilla --config auto-0.1 --seeds 3 \
    --cutoff 120 --exclude 'd657*' --exclude 'linhp318*' --exclude 'rl5915*' --exclude 'pla*' \
    --exclude 'usa13509*' --exclude 'd18512*' --jobs 2 --out "$runs/real"
{
    one_attempt "$scenario" --split test --jobs 2 --out "$runs/one-attempt"
    one_attempt "$data"/tsplib/rl5915.tsp "$data"/tsplib/pla7397.tsp \
        --seeds 2 --jobs 2 --out "$runs/one-attempt"
    one_attempt "$data"/tsplib/usa13509.tsp "$data"/tsplib/d18512.tsp \
        --seeds 2 --jobs 2 --out "$runs/one-attempt"
} >results/published/auto/one-attempt.txt
python -m benchmarks.auto.tables --collect "$runs"
