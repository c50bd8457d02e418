import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import eax.kernel
from eax.kernel.jit import source_digest

KERNELS = Path(eax.kernel.__file__).parent

CHECKED_RUNS = """
import logging, numpy as np, eax
logging.basicConfig(level=logging.INFO)
rng = np.random.default_rng(0)
for cities in (4, 5, 8, 63, 64, 65, 200):
    points = rng.integers(30, size=(cities, 2)) + 1000 * rng.integers(2, size=(cities, 1))
    weights = np.triu(rng.integers(100, size=(cities, cities)), 1)
    for instance in eax.Instance.from_points(points), eax.Instance.from_matrix(weights + weights.T):
        for stage2, neighbors in (("block2", 10), ("guided", 1), ("block2", 50)):
            config = eax.Config(population=8, stagnation=30, stage2=stage2, neighbors=neighbors)
            print(eax.solve(instance, config, cutoff=0.02, clock="work").length)
        config = config.replace(first_tours="nearest", repair="promising", elites=2)
        print(eax.solve(instance, config, cutoff=0.02, clock="work").length)
        if cities >= 65:
            planned = eax.Config(strategy="anytime", eax_from=0, largest_population=6)
            for changes in (
                {"variants_below": 1e6},
                {"window": 50, "stage2": "guided"},
                {"brood_selection": "entropy", "repair_reach": 3},
                {"eax_from": 1e6},
            ):
                config = planned.replace(**changes)
                print(eax.solve(instance, config, cutoff=0.02, clock="work", threads=2).length)
"""


def test_editing_any_file_that_a_kernel_loads_changes_its_cache_key(tmp_path):
    code = "import sys, eax.kernel.generation; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    loaded = {name.split(".")[2] for name in modules if name.startswith("eax.kernel.")}
    copy = shutil.copytree(KERNELS, tmp_path / "kernel", ignore=shutil.ignore_patterns("__*__"))
    for path in copy.glob("*.py"):
        before, source = source_digest(copy / "generation.py"), path.read_text()
        assert "from eax.kernel import" not in source and "import eax" not in source
        path.write_text(source + "\n")
        assert (source_digest(copy / "generation.py") != before) == (path.stem in loaded)
    assert len(loaded) > 10


def test_index_checks_catch_both_ends_of_a_span():
    code = """
import numba, numpy as np
from eax.kernel.memory import borrow, tail
read = numba.njit(lambda array, index: tail(borrow(array), 1)[index])
for index in range(-1, 4):
    try:
        print(read(np.arange(4, dtype=np.int32), index))
    except IndexError:
        print("caught")
"""
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    output = subprocess.check_output([sys.executable, "-c", code], env=checked, text=True)
    assert output.split() == ["caught", "1", "2", "3", "caught"]


def start(code, folder, **variables):
    return subprocess.Popen(
        [sys.executable, "-c", code],
        cwd=folder,
        env=os.environ | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


@pytest.mark.slow
def test_with_index_checks_the_tours_are_the_same(tmp_path):
    checks = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0", "NUMBA_CACHE_DIR": str(tmp_path)}
    checked, errors = start(CHECKED_RUNS, tmp_path, **checks).communicate()
    assert "compiling" in errors and "Error" not in errors, errors
    assert len(checked.split()) == 56 + 16
    assert checked == start(CHECKED_RUNS, tmp_path).communicate()[0]


@pytest.mark.slow
def test_two_processes_can_fill_the_cache_at_once(tmp_path):
    (tmp_path / "tiny.py").write_text("def double(x):\n    return 2 * x\n")
    code = """
import logging, tiny
from eax.kernel.jit import compile_entry
logging.basicConfig(level=logging.INFO)
print(compile_entry(tiny.double, 1)(21))
"""
    both = [start(code, tmp_path), start(code, tmp_path)]
    assert [process.communicate()[0] for process in both] == ["42\n", "42\n"]
    assert start(code, tmp_path).communicate() == ("42\n", "")
