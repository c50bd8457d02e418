#!/bin/sh
# Tuning against auto on asymmetric classes, from the top of a checkout: reproduce.sh RUNS [KIND...]
# Run folders go under RUNS, and resume. Each kind takes about 10 minutes on one core.
set -eu
runs=$1 here=results/published/unlike
shift

for kind in ${*:-roads asymmetric}; do
    eaxtune generate "$kind" --cities 300 --count 50 --seed 19 --out "$runs/$kind-300"
    eaxtune tune "$runs/$kind-300" --baseline auto --budget 5m --jobs 1 --out "$runs/$kind"
    cp "$runs/$kind/summary.json" "$here/$kind.json"
done
