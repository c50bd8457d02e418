#!/bin/sh
# The census by size of docs/paper.md, from the top of a checkout:
#     reproduce.sh DATA RUNS [OPTION]...
# DATA holds the folders uniform-500 to morphed-2000. Run folders go under RUNS, and resume.
# claims.py prints the figures. In the heat maps, the last cells of the diagonal rest on a handful
# of selected children.
set -eu
data=$(cd "$1" && pwd) runs=$2 here=results/published/paper
shift 2

publish() {
    name=$1
    shift
    eaxtune "$@" --out "$runs/$name" --clock work
    mkdir -p "$here/$name"
    for file in "$runs/$name"/*.csv "$runs/$name"/figures/*.svg; do
        case $file in
        */runs.csv | */ratio-table.csv | */run-times.svg | *-by-group.svg) ;;
        */types.csv) gzip -n <"$file" >"$here/$name/types.csv.gz" ;;
        *) cp "$file" "$here/$name/" ;;
        esac
    done
}

publish census census "$data"/uniform-* "$data"/clustered-* "$data"/morphed-* \
    --sample 2 --seeds 1 --cutoff 10 "$@"
