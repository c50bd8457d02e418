#!/bin/sh
# Makes solver/eax/auto.toml again, from the top of a checkout: make.sh DATA RUNS [PART...]
# It takes about two hours on two cores, and leaves the file as it was if it is stopped.
# See make.py.
set -eu
before=$(cat solver/eax/auto.toml)
trap 'printf "%s\n" "$before" >solver/eax/auto.toml' EXIT
trap 'exit 130' INT TERM
cp benchmarks/auto/start.toml solver/eax/auto.toml
python -m benchmarks.auto.make "$@"
trap - EXIT
