#!/bin/sh
# Tunes and tests `auto`, from the top of a checkout: reproduce.sh DATA RUNS [PEER]
# DATA holds tsplib, national and the folders uniform-500 to morphed-2000. PEER is the binary of
# GA-EAX-restart. Run folders go under RUNS, and resume. It replaces solver/eax/auto.toml.
set -eu
data=$1 runs=$2 scenario=$2/scenario.toml

python -m benchmarks.auto.scenario "$data" "$scenario"
eaxtune tune "$scenario" --space benchmarks/auto/space.yaml --budget 28m --test-seeds 2 --jobs 2 \
    --out "$runs/tune"
eaxtune export "$runs/tune" --to solver/eax/auto.toml

python -m benchmarks.auto.one_attempt "$scenario" --out "$runs/one-attempt"
eaxtune compare "$data/tsplib" "$data/national" --config vanilla --config auto --seeds 2 \
    --cutoff 60 --exclude 'd657*' --exclude 'linhp318*' --exclude 'rl5915*' --exclude 'pla*' \
    --exclude 'usa13509*' --exclude 'd18512*' --out "$runs/real"
if [ $# -gt 2 ]; then
    python -m benchmarks.auto.peer "$3" "$scenario" --out "$runs/peer" \
        >results/published/auto/peer.csv
fi
python -m benchmarks.auto.tables --collect "$runs"
