#!/bin/sh
# The held-out tests of docs/auto.md, from the top of a checkout: reproduce.sh DATA RUNS PEER
# DATA holds the folders uniform-500 to morphed-2000. PEER is the binary of GA-EAX-restart.
# Run folders go under RUNS, and resume. It takes about 80 CPU minutes.
set -eu
data=$1 runs=$2 peer=$3 scenario=$2/scenario.toml here=results/published/auto

python -m benchmarks.auto.scenario "$data" "$scenario"
python -m benchmarks.auto.held_out "$scenario" auto $here/auto-0.1.toml $here/parts/start.toml --seeds 3 \
    --peer "$peer" --peer-tuned $here/parts/peer.toml --out "$runs/held-out" >$here/held-out.csv
python -m benchmarks.auto.tables

python -m benchmarks.auto.one_attempt "$scenario" --split test --configs vanilla auto \
    --out "$runs/one-attempt" >$here/one-attempt.txt
