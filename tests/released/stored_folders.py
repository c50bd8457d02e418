"""The commands behind the stored run folders, and what is recorded of a folder."""

import json
import shutil
from pathlib import Path
from typing import NamedTuple

import eaxtune

FIXTURES = Path(__file__).parents[1] / "fixtures"


class Release(NamedTuple):
    """No command has `--out`: the same command has to find its folder under results/ again."""

    version: str
    finished: dict[str, str]
    interrupted: dict[str, str]
    export_options: dict[str, list[str]]
    search_version: int = 1

    @property
    def path(self):
        return FIXTURES / f"release-{self.version}"

    @property
    def commands(self):
        return self.finished | self.interrupted

    def copy_inputs(self):
        """Those of the earlier releases, and its own."""
        for release in (each for each in RELEASES.values() if each.version <= self.version):
            shutil.copytree(release.path / "inputs", "inputs", dirs_exist_ok=True)


_REPEATABLE = "--jobs 1 --clock work"
_PLAIN = f"inputs/plain --optima inputs/optima.csv {_REPEATABLE}"

_FINISHED = {
    "targets": "targets inputs/plain inputs/clumps --jobs 1",
    "check": f"check {_PLAIN}",
    "compare": f"compare {_PLAIN} --sample 3 --config vanilla --config auto --seeds 2 --cutoff 1",
    "compare-degrees": (
        f"compare inputs/towns {_REPEATABLE} --sample 2 --config vanilla --config ratio-based "
        "--seeds 1 --cutoff 1"
    ),
    "compare-geo": (
        f"compare inputs/towns {_REPEATABLE} --sample 2 --metric GEO --config vanilla "
        "--config only-complete --seeds 1 --cutoff 1"
    ),
    "census": f"census {_PLAIN} --sample 2 --seeds 1 --cutoff 1",
    "sweep": (
        f"sweep {_PLAIN} --sample 2 --parameter population --values 20,50 --seeds 1 --cutoff 1"
    ),
    "evolve": (
        f"evolve hard {_REPEATABLE} --cities 40 --count 2 --generations 2 --seeds 1 "
        "--confirm-seeds 2 --cutoff 1"
    ),
    "tune": "tune inputs/scenario.toml --jobs 1",
    "study": "study inputs/study.toml --jobs 1",
}
_INTERRUPTED = {
    "tune-interrupted": f"tune {_PLAIN} --cutoff 0.5 --max-runs 60 --test-seeds 1",
    "tune-degrees-interrupted": (
        f"tune inputs/towns {_REPEATABLE} --baseline auto --space paper --cutoff 0.5 "
        "--max-runs 12 --test-seeds 1"
    ),
    "study-interrupted": (
        f"study inputs/plain inputs/clumps --optima inputs/optima.csv {_REPEATABLE} --cutoff 0.5 "
        "--max-runs 30 --repetitions 1 --selection-runs 2 --ablation-runs 0 --test-seeds 1"
    ),
}
_EXPORT_OPTIONS = {
    "tune": ["--force"],
    "tune-interrupted": ["--force"],
    "study": ["--force", "--force --class plain", "--force --class clumps"],
}
_PROGRAM = "inputs/plain --objective quality --cutoff 0.01 --jobs 1"
_SECOND = Release(
    "0.2",
    finished={
        **{name: _FINISHED[name] for name in ("check", "census", "sweep", "evolve")},
        "targets": "targets inputs/towns --sample 2 --jobs 1",
        "compare": (
            f"compare {_PLAIN} --sample 3 --config auto --config auto-0.1 --config vanilla "
            "--seeds 2 --cutoff 1"
        ),
        "compare-program": (
            f"compare {_PROGRAM} --sample 2 --config inputs/mine.toml --config auto --seeds 1"
        ),
        "tune": f"tune {_PLAIN} --cutoff 0.5 --max-runs 24 --test-seeds 1",
        "tune-deadline": (
            f"tune inputs/clumps {_REPEATABLE} --objective quality --cutoff 0.002 --max-runs 16 "
            "--test-seeds 1"
        ),
        "tune-program": f"tune {_PROGRAM} --solver inputs/mine.toml --max-runs 4 --test-seeds 1",
        "study": (
            f"study inputs/plain inputs/clumps --optima inputs/optima.csv {_REPEATABLE} "
            "--cutoff 0.5 --max-runs 36 --repetitions 1 --selection-runs 2 --ablation-runs 1 "
            "--test-seeds 1"
        ),
    },
    interrupted={
        "tune-interrupted": "tune inputs/roads.toml --jobs 1",
        "study-interrupted": "study inputs/study.toml --jobs 1 --repetitions 1",
    },
    export_options=_EXPORT_OPTIONS | {"tune-deadline": ["--force"], "tune-program": ["--force"]},
)
_THIRD = Release(
    "0.3",
    finished={
        **{name: _SECOND.finished[name] for name in ("census", "sweep", "tune-deadline", "study")},
        "targets": "targets inputs/clumps --sample 2 --jobs 1",
        "compare": _FINISHED["compare"],
        "tune": f"{_SECOND.finished['tune']} --repetitions 2 --space paper",
        "tune-latency": "tune inputs/calls.toml --jobs 1",
    },
    interrupted=_SECOND.interrupted,
    export_options=_EXPORT_OPTIONS | {"tune-deadline": ["--force"], "tune-latency": ["--force"]},
    search_version=2,
)
RELEASES = {
    "0.1": Release("0.1", _FINISHED, _INTERRUPTED, _EXPORT_OPTIONS),
    "0.2": _SECOND,
    "0.3": _THIRD,
}

EXPORTS = {
    "toml": "tuned.toml",
    "json": "tuned.json",
    "python": "tuned.py.txt",
    "args": "tuned.args",
}


def loaded(folder):
    """What `eaxtune.load` shows of a folder, as JSON values."""
    results = eaxtune.load(folder)
    runs = results.runs
    return {
        "columns": list(runs.columns),
        "runs": len(runs),
        "time": float(runs["time"].sum()),
        "configs": sorted(results.configs.index),
        "tables": {name: len(table) for name, table in results.tables.items()},
        **{
            name: _columns(getattr(results, name))
            for name in ("summaries", "instances", "trajectory")
        },
    }


def _columns(table):
    columns = json.loads(table.reset_index().to_json(double_precision=15))
    return {name: list(cells.values()) for name, cells in columns.items() if name != "index"}
