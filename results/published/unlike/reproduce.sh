#!/bin/sh
# Tuning against auto on asymmetric classes, from the top of a checkout:
# reproduce.sh RUNS [KIND-CITIES...]. Run folders go under RUNS, and resume. Each class takes about
# 15 minutes on one core.
set -eu
runs=$1 here=results/published/unlike
shift

for class in ${*:-roads-300 asymmetric-150}; do
    kind=${class%-*}
    eaxtune generate "$kind" --cities "${class#*-}" --count 50 --seed 19 --out "$runs/$class"
    eaxtune tune "$runs/$class" --baseline auto --budget 5m --jobs 1 --out "$runs/$kind"
    cp "$runs/$kind/summary.json" "$here/$class.json"
done
