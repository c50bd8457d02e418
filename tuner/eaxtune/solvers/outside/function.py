"""Running a Python function as a solver. It gets a process of its own, like any program."""

import inspect
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

import eax
from eax.errors import InputError
from eax.problem.instance import Instance
from eaxtune.solvers.outside.reaper import fork, in_reaper, restore_signals
from eaxtune.solvers.outside.watching import Conventions, Tour, Watched, watch
from eaxtune.solvers.solver import RunLimits, Values

ARGUMENTS = ("seed", "cutoff", "target", "threads", "config")
"""What a function may ask for by name, besides its parameters."""
_SECONDS = "seconds"
"""The file with the function's own times, without those of starting and ending its process."""
PROGRESS = r"^yielded a tour of length (\S+)$"


@dataclass(frozen=True)
class Function:
    """It takes the instance first, and returns a tour or yields better and better ones."""

    function: Callable[..., Any]

    def prepare(self) -> None:
        """It may call `eax.solve`, and every run of it starts from a copy of this process."""
        eax.warmup()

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
        return in_reaper(partial(self._run, keywords, limits), instance)

    def _run(
        self, keywords: dict[str, Any], limits: RunLimits, instance: Instance, folder: Path
    ) -> Watched:
        tour_file = folder / "tour.npy"

        def start(output: int, _: int) -> int:
            if (child := fork()) == 0:
                _call(partial(self.function, instance, **keywords), instance, tour_file, output)
            return child

        conventions = Conventions(
            tour_file=tour_file,
            read_tour=_load,
            progress=PROGRESS if inspect.isgeneratorfunction(self.function) else None,
            knows_cutoff="cutoff" in keywords,
            own_times=partial(_noted_times, folder),
        )
        return watch(start, conventions, instance, limits)


def _call(call: Callable[[], Any], instance: Instance, tour_file: Path, output: int) -> NoReturn:
    try:
        os.setpgid(0, 0)
        restore_signals()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for number in (1, 2):
            os.dup2(output, number)
        sys.stdout = sys.stderr = os.fdopen(output, "w", 1, "utf-8", "backslashreplace")
        began = _times()
        result = call()
        for tour in result if inspect.isgenerator(result) else [result]:
            length = instance.length(rows := _as_array(tour))
            np.save(draft := tour_file.with_name("draft.npy"), rows)
            draft.replace(tour_file)
            if inspect.isgenerator(result):
                print(f"\nyielded a tour of length {length}")
        tour_file.with_name(_SECONDS).write_bytes((_times() - began).tobytes())
        os._exit(0)
    except BaseException as error:
        print("".join(traceback.format_exception(error, limit=-1)[1:]))
    finally:
        os._exit(1)


def _times() -> NDArray[np.float64]:
    return np.array([time.process_time() + sum(os.times()[2:4]), time.monotonic()])


def _noted_times(folder: Path) -> tuple[float, float] | None:
    """A function that was ended has noted none."""
    with suppress(OSError, ValueError):
        cpu, wall = np.fromfile(folder / _SECONDS).tolist()
        return cpu, wall
    return None


def _as_array(tour: Any) -> Any:
    """The result of `eax.solve` serves too."""
    tour = getattr(tour, "tour", tour)
    return np.asarray(list(tour) if isinstance(tour, Iterator) else tour)


def _load(path: Path) -> Tour:
    try:
        return np.load(path).astype(np.int64)
    except (OSError, ValueError) as error:
        raise InputError(str(error)) from None
