#!/bin/sh
# The times to the optimum of docs/performance.md, and the partition crossover of docs/paper.md.
# From the top of a checkout: reproduce.sh DATA RUNS.
# The run folder goes under RUNS, and resumes. About 30 CPU minutes.
set -eu
data=$1 runs=$2 published=results/published/hard

python -m benchmarks.hard.components "$data" >$published/components.txt
python -m benchmarks.hard.run "$data" --out "$runs/hard" >$published/runs.csv
python -m benchmarks.hard.tables
