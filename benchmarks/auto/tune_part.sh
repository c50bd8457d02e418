#!/bin/sh
# One part of the tuning of `auto`, from the top of a checkout:
#     tune_part.sh DATA RUNS PART FROM BUDGET [FLAG...]
# PART is one of benchmarks/auto/parts.py, and FROM the name of the values that it begins with. Those
# are in results/published/auto/parts, where its summary and its answer go too. Its run folder goes
# under RUNS, and resumes.
set -eu
data=$1 runs=$2 part=$3 from=$4 budget=$5 here=results/published/auto/parts
shift 5
if [ "$from" != defaults ]; then set -- --baseline "$here/$from.toml" "$@"; fi

python -m benchmarks.auto.parts "$data" "$runs"
eaxtune tune "$runs/$part.toml" --budget "$budget" --jobs 1 --out "$runs/$part" "$@"
sed "s|$runs/|results/|" "$runs/$part/summary.json" >"$here/$part.json"
eaxtune export "$runs/$part" --force --to "$here/$part.toml"
