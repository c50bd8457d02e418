"""Running a Python function as a solver. It gets a process of its own, like any program."""

import inspect
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from eax.errors import InputError
from eax.problem.instance import Instance
from eaxtune.solvers.outside.keeper import fork, in_keeper, restore_signals
from eaxtune.solvers.outside.watching import Habits, Tour, Watched, watch
from eaxtune.solvers.solver import RunLimits, Values

ARGUMENTS = ("seed", "cutoff", "target", "threads", "config")
"""What a function may ask for by name, besides its parameters."""
PROGRESS = r"^yielded a tour of length (\d+)$"


@dataclass(frozen=True)
class Function:
    """It takes the instance first, and returns a tour or yields better and better ones."""

    function: Callable[..., Any]

    def __call__(self, instance: Instance, values: Values, seed: int, limits: RunLimits) -> Watched:
        """Make one run, or raise `Crashed`."""
        offered = values | dict(
            zip(
                ARGUMENTS,
                (seed, limits.cutoff, limits.target, limits.threads, dict(values)),
                strict=True,
            )
        )
        asked = inspect.signature(self.function).parameters
        takes_any = any(each.kind is each.VAR_KEYWORD for each in asked.values())
        keywords = {key: offered[key] for key in offered if takes_any or key in asked}
        return in_keeper(partial(self._run, instance, keywords, limits))

    def _run(
        self, instance: Instance, keywords: dict[str, Any], limits: RunLimits, folder: Path
    ) -> Watched:
        tour_file = folder / "tour.npy"

        def start(output: int) -> int:
            if (child := fork()) == 0:
                _call(partial(self.function, instance, **keywords), instance, tour_file, output)
            return child

        habits = Habits(
            tour_file=tour_file,
            read_tour=_load,
            progress=PROGRESS if inspect.isgeneratorfunction(self.function) else None,
            knows_cutoff="cutoff" in keywords,
        )
        return watch(start, habits, instance, limits)


def _call(call: Callable[[], Any], instance: Instance, tour_file: Path, output: int) -> NoReturn:
    try:
        os.setpgid(0, 0)
        restore_signals()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for number in (1, 2):
            os.dup2(output, number)
        sys.stdout = sys.stderr = os.fdopen(output, "w", 1, "utf-8", "backslashreplace")
        result = call()
        for tour in result if inspect.isgenerator(result) else [result]:
            length = instance.length(rows := _as_array(tour))
            np.save(draft := tour_file.with_name("draft.npy"), rows)
            draft.replace(tour_file)
            if inspect.isgenerator(result):
                print(f"\nyielded a tour of length {round(length * instance.scale)}")
        os._exit(0)
    except BaseException as error:
        print("".join(traceback.format_exception(error, limit=-1)[1:]))
    finally:
        os._exit(1)


def _as_array(tour: Any) -> Any:
    """The result of `eax.solve` serves too."""
    tour = getattr(tour, "tour", tour)
    return np.asarray(list(tour) if isinstance(tour, Iterator) else tour)


def _load(path: Path) -> Tour:
    try:
        return np.load(path).astype(np.int64)
    except (OSError, ValueError) as error:
        raise InputError(str(error)) from None
