"""Warnings about runs whose times or results cannot be trusted."""

import warnings
from collections.abc import Hashable

from eax.errors import InputWarning
from eaxtune.errors import RefusalWarning
from eaxtune.solvers.solver import Solver
from eaxtune.store.record import Run

_LATE, _TICKS = 1.25, 0.05


class RunAlerts:
    """Gives each warning once."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._cpu_models: set[str] = set()
        self._given: set[Hashable] = set()

    def check_timing(self, run: Run) -> None:
        """CPU times need one model of processor, and a clock that is fine enough."""
        if run.clock != "cpu" or run.status == "crashed":
            return
        self._cpu_models.update(filter(None, [run.cpu_model]))
        if len(self._cpu_models) > 1:
            self._warn(
                "hardware",
                f"Runs were timed on different CPUs ({'; '.join(sorted(self._cpu_models))}), so "
                "their times do not compare. Use --clock work on mixed hardware.",
            )
        is_late = run.deadline and run.cpu_seconds > _LATE * run.deadline + _TICKS
        if is_late and self._is_of_program(run):
            self._warn(
                "late",
                f"A run on {run.instance} took {run.cpu_seconds:.2g} s at a deadline of "
                f"{run.deadline:g} s, and its tour counts in full. To hold the program to its "
                "deadline, lower 'grace' in its solver file.",
            )
        if run.cpu_seconds == 0 < run.work:
            self._warn(
                "clock",
                f"A run on {run.instance} took 0 s of CPU time: this system's CPU clock is too "
                "coarse for such short runs. Use --clock work.",
            )

    def check_crash(self, run: Run) -> None:
        """Once for each cause."""
        if run.refused:
            message = f"A run on {run.instance} counts as crashed. {run.error}"
            self._warn(("refusal", run.error), message, RefusalWarning)
        elif run.error is not None:
            message = f"A run on {run.instance} (seed {run.seed}) crashed: {run.error}"
            self._warn(("crash", run.error.partition("\n")[0]), message)
        elif run.status == "timeout" and run.length is None and self._is_of_program(run):
            self._warn(
                "no tour",
                f"A run on {run.instance} had written no valid tour by its cutoff, and counts as a "
                "timeout. If all do, check that the program writes to {tour}.",
            )

    def _is_of_program(self, run: Run) -> bool:
        return self._solver.as_program(run.substitute or run.config) is not None

    def _warn(self, topic: Hashable, message: str, kind: type[Warning] = InputWarning) -> None:
        if topic not in self._given:
            self._given.add(topic)
            warnings.warn(message, kind, stacklevel=3)
