#!/bin/sh
# Measures one attempt of `auto` beside `auto-0.1`, from the top of a checkout:
# against-0.1.sh DATA RUNS. Run folders go under RUNS, and resume.
set -eu
data=$1 runs=$2 published=results/published/auto

python -m benchmarks.auto.one_attempt "$data"/morphed-2000 --split test --configs auto-0.1 auto \
    --out "$runs/one-attempt" >$published/one-attempt-against-0.1.txt
