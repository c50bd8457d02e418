#!/bin/sh
# Tuning against auto on classes that it was not tuned for, from the top of a checkout:
# reproduce.sh RUNS [CLASS...]. Run folders go under RUNS, and resume. Each class takes about 20
# minutes on one core.
#
# roads-600.csv has the lengths that the excess is over. They are the unconfirmed targets that
# `eaxtune targets --budget 4m` prints.
set -eu
runs=$1 here=results/published/unlike
shift

for class in ${*:-asymmetric-100 roads-100 roads-600}; do
    eaxtune tune "benchmarks/unlike/$class.toml" --baseline auto --budget 15m --jobs 1 --out "$runs/$class"
    sed "s|$runs/|results/|" "$runs/$class/summary.json" >"$here/$class.json"
done
