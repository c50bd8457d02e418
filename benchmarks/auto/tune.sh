#!/bin/sh
# Tunes `auto` and its rivals, from the top of a checkout: tune.sh DATA RUNS
# DATA holds the folders uniform-500 to morphed-2000, vlsi, lkh-friendly-1000 and eax-friendly-1000.
# GA-EAX-restart must be on the PATH. It resumes, and takes about 5 CPU hours.
set -eu
data=$1 runs=$2

part() {
    sh "$(dirname "$0")/tune_part.sh" "$data" "$runs" "$@"
}

part large start 50m
part medium start 42m
part small medium 16m
part large-again second-start 30m --test-seeds 2
part asymmetric start 18m
part deadline-0.1s start 12m
part deadline-1s start 22m
part deadline-10s start 16m --test-seeds 1
python -m benchmarks.auto.assemble

part peer defaults 8m --solver benchmarks/auto/peer.toml
