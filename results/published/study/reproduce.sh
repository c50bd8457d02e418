#!/bin/sh
# The study of docs/studies.md, from the top of a checkout: reproduce.sh DATA RUNS [full]
# DATA is as benchmarks/study/classes.py says. The run folder goes under RUNS, and resumes.
# `full` is sized for two hours on two cores, and the default for ten CPU minutes. The result is
# written beside this file.
set -eu
data=$1 runs=$2 size=${3:-small} here=$(dirname "$0")
case $size in
full) options="--jobs 2" ;;
small) options="--jobs 1 --clock work --gap 0.1% --cutoff 4 --sample 20 --repetitions 1 --max-runs 600" ;;
*) echo "The size is small or full, not $size." >&2 && exit 2 ;;
esac

python -m benchmarks.study.classes "$data" "$runs"
# shellcheck disable=SC2086
eaxtune study "$runs/study.toml" $options --out "$runs/$size" >"$runs/$size.txt"
grep -v -e '^Results are in' -e '^Use it' "$runs/$size.txt" >"$here/result.txt"
eaxtune export "$runs/$size" --selector --force --to "$here/selector.toml"
cp "$runs/$size/figures/transfer.svg" "$runs/$size/tables/cells.csv" "$here/"
