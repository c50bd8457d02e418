#!/bin/sh
# Makes solver/eax/auto.toml again, from the top of a checkout: make.sh DATA RUNS [PART...]
# It takes about an hour on one core. See make.py.
set -eu
cp benchmarks/auto/start.toml solver/eax/auto.toml
python -m benchmarks.auto.make "$@"
