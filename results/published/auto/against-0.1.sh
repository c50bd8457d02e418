#!/bin/sh
# Measures `auto` beside `auto-0.1`, and its threads, from the top of a checkout:
# against-0.1.sh DATA RUNS. Run folders go under RUNS, and resume. About 15 CPU minutes.
set -eu
data=$1 runs=$2 published=results/published/auto

python -m benchmarks.auto.to_optimum --sample 4 --out "$runs/to-optimum" \
    "$data"/tsplib/berlin52.tsp "$data"/tsplib/att48.tsp "$data"/tsplib/si175.tsp \
    "$data"/vlsi/xqf131.tsp "$data"/national/qa194.tsp \
    "$data"/uniform-500 "$data"/clustered-500 "$data"/morphed-1000 "$data"/uniform-1000 \
    "$data"/clustered-2000 \
    "$data"/vlsi/dcb2086.tsp "$data"/vlsi/xpr2308.tsp "$data"/vlsi/dea2382.tsp \
    "$data"/vlsi/pds2566.tsp "$data"/vlsi/bch2762.tsp "$data"/vlsi/lsm2854.tsp \
    "$data"/vlsi/lta3140.tsp "$data"/vlsi/fjs3649.tsp >$published/to-optimum.txt
python -m benchmarks.auto.one_attempt "$data"/morphed-2000 --split test --configs auto-0.1 auto \
    --out "$runs/one-attempt" >$published/one-attempt-against-0.1.txt
python -m benchmarks.auto.threads "$data"/tsplib/d18512.tsp "$data"/vlsi/xrh24104.tsp \
    "$data"/vlsi/ics39603.tsp "$data"/national/ch71009.tsp --out "$runs/threads" \
    >$published/threads.txt
