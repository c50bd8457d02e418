"""Tiny stand-ins for the files that the docs suppose a user to have."""

import gzip
from itertools import count

import numpy as np

import eax
from eaxtune.cli.app import run
from tests.eaxtune.circles import tsplib_text

CITIES = 20
GROUPS = ("my-instances", "boards/2023", "boards/2024", "cities")
FILES = ("a.tsp", "berlin52.tsp", "big.tsp", "cities.tsp", "usa13509.tsp")


def write_user_files(folder):
    seeds = count()

    def points():
        return np.random.default_rng(next(seeds)).integers(0, 10_000, (CITIES, 2))

    def write(name, opener=open):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with opener(folder / name, "wt") as file:
            file.write(tsplib_text(eax.Instance.from_points(points(), scale=1, name="tiny")))

    for name in (*FILES, *(f"{group}/{number}.tsp" for group in GROUPS for number in range(8))):
        write(name)
    write("archive/old/0.tsp.gz", gzip.open)
    np.savetxt(folder / "cities.csv", points(), "%d", ",", header="x,y", comments="")
    np.save(folder / "region.npy", np.random.default_rng(0).integers(60, 900, (40, 40)))
    (folder / "my-solver").write_text(f'#!/bin/sh\nseq {CITIES} > "$5"\n')
    (folder / "my-solver").chmod(0o755)
    kicks = "{name: kicks, type: uniform_int, lower: 1, upper: 9, default_value: 1}"
    (folder / "my-space.yaml").write_text(f"hyperparameters: [{kicks}]")

    training = str(folder / "my-training")  # large enough for a census to see repairs
    assert run(["generate", "uniform", "--cities", "100", "--count", "4", "--out", training]) == 0
