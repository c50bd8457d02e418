#!/bin/sh
# The best tour in the time allowed, from the top of a checkout: reproduce.sh DATA LINKERN LKH WORK
# DATA holds tsplib, national, vlsi and art, each with its optima.csv. LINKERN and LKH are the
# peers' binaries. WORK gets a generated instance and a run folder.
# It resumes: delete the tables to begin afresh.
set -eu
data=$1 linkern=$2 lkh=$3 work=$4 here=results/published/deadlines

files() {
    for name in "$@"; do ls "$data"/*/"$name".tsp; done
}
run() {
    python -m benchmarks.deadlines.run --linkern "$linkern" --jobs 2 "$@"
}

run $(files rl5915 bnd7168 ja9847 usa13509 xrb14233 fma21553 sw24978 icx28698 bby34656 bna56769 \
    pla85900 mona-lisa100K) --deadline 1 10 --to $here/runs.csv

[ -d "$work/million" ] || eaxtune generate uniform --cities 1000000 --count 1 --out "$work/million"
run "$work"/million/*.tsp --deadline 60 --seed 1 --clock wall --to $here/million.csv

run $(files rl5915 ja9847 xrb14233 sw24978 bby34656 pla85900) --deadline 60 --seed 1 \
    --lkh "$lkh" --to $here/runs.csv

for clock in work wall; do
    python -m benchmarks.auto.threads $(files d18512 xrh24104 ics39603 ch71009) --runs 1x10 2x6 \
        --clock $clock --out "$work/threads"
done >$here/threads.txt

python -m benchmarks.deadlines.report $here/runs.csv "$data"/*/optima.csv --plot $here/excess.svg
