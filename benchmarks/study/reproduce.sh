#!/bin/sh
# The study of docs/studies.md, from the top of a checkout: reproduce.sh DATA RUNS
# DATA is as benchmarks/study/classes.py says. The run folder goes under RUNS, and resumes. It takes
# about 60 minutes on one core.
set -eu
data=$1 runs=$2 here=results/published/study

python -m benchmarks.study.classes "$data" "$runs"
eaxtune study "$runs/study.toml" --jobs 1 --out "$runs/study" >"$runs/study.txt"
grep -v -e '^Results are in' -e '^Use it' "$runs/study.txt" >"$here/result.txt"
eaxtune export "$runs/study" --selector --force --to "$here/selector.toml"
cp "$runs/study/tables/cells.csv" "$here/"
