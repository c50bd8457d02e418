"""SMAC's `RunHistory`, at a cost per run that does not grow with the search."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import ConfigSpace
from smac.runhistory import RunHistory, StatusType

from eax.errors import InputError
from eaxtune.scenario.space import Space
from eaxtune.scoring.objective import Objective
from eaxtune.store.record import Run

_STATUS = {"solved": StatusType.SUCCESS, "finished": StatusType.SUCCESS}
_STATUS |= {"crashed": StatusType.CRASHED}


class DeferringRunHistory(RunHistory):  # type: ignore[misc]
    """The stock one goes over all runs for each that is added. This one waits for `settle`."""

    _settled = False

    def settle(self) -> None:
        """Work out the mean costs and the bounds, and from now on keep them up to date."""
        self._settled = True
        self._update_objective_bounds()
        for config in self.get_configs():
            self.update_cost(config)

    def update_cost(self, config: ConfigSpace.Configuration) -> None:
        if self._settled:
            super().update_cost(config)

    def _update_objective_bounds(self) -> None:
        if self._settled:
            super()._update_objective_bounds()

    def _check_json_serializable(self, *arguments: Any) -> None:
        if self._settled:
            super()._check_json_serializable(*arguments)


def run_history(
    runs: Iterable[Run], space: Space, objective: Objective, cutoff: float | None
) -> RunHistory:
    """The runs of configurations that the space holds. A later run replaces a capped one."""
    history, points = DeferringRunHistory(), dict[str, ConfigSpace.Configuration | None]()
    for run in runs:
        if (key := run.config.id) not in points:
            held = space.project(run.config)
            vector = space.encode(run.config)
            point = ConfigSpace.Configuration(space.configspace, vector=vector)
            points[key] = point if held is not None and held.id == key else None
        if points[key] is not None:
            ended = max(run.spent.get(run.phase, 0.0), run.wall_seconds)
            history.add(
                points[key],
                objective.cost(run, cutoff),
                time=run.time,
                cpu_time=run.cpu_seconds,
                status=_STATUS.get(run.status, StatusType.TIMEOUT),
                instance=run.instance,
                seed=run.seed,
                starttime=ended - run.wall_seconds,
                endtime=ended,
                additional_info={"config_id": key, "capped": run.status == "capped"},
                force_update=True,
            )
    history.settle()
    return history


def write_for_deepcave(history: RunHistory, folder: Path) -> None:
    """The files of a SMAC run. DeepCAVE refuses instances, and drops the cost of a timeout.

    So each pair of an instance and a seed becomes a seed, and a timeout a success at its cost.
    """
    names = "configspace.json", "scenario.json", "runhistory.json"
    files = space_file, scenario_file, history_file = [folder / name for name in names]
    if folder.exists() and (not folder.is_dir() or set(folder.iterdir()) - set(files)):
        raise InputError(f"{folder} holds other files. Name a new folder.")
    flat, pairs = DeferringRunHistory(), dict[tuple[str, int], int]()
    for key, trial in history.items():
        counts = trial.status == StatusType.TIMEOUT and not trial.additional_info["capped"]
        fields = vars(trial) | {"status": StatusType.SUCCESS if counts else trial.status}
        fields["additional_info"] = trial.additional_info | {"instance": key.instance}
        seed = pairs.setdefault((key.instance, key.seed), len(pairs))
        flat.add(history.get_config(key.config_id), seed=seed, **fields)
    if flat.empty():
        raise InputError("The search has made no run yet.")
    flat.save(history_file)
    flat.get_configs()[0].config_space.to_json(space_file)
    scenario_file.write_text(json.dumps({"objectives": "cost", "seed": 0}))
