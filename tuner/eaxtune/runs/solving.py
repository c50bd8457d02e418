"""Making one run inside a worker, and turning its result into a record."""

import math
import platform
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from eax.problem.instance import Instance
from eax.result import Clock, Improvement
from eaxtune.solvers.selectors import run_config, single_best
from eaxtune.solvers.solver import CannotRun, Crashed, Outcome, RunLimits, Solver
from eaxtune.store.record import Request, Run, Status, Trace
from eaxtune.workers.worker import WorkerLost

_TRACE_RATIO = 1.1


def blank_run(request: Request, solver: Solver, clock: Clock, threads: int = 1) -> Run:
    """The request's half of its record, which counts as crashed until a worker fills it in."""
    member, cutoff = request.member, request.cutoff and float(request.cutoff)
    return Run(
        phase=request.phase,
        config=request.config,
        substitute=single_best(request.config),
        instance=member.name,
        instance_hash=member.hash,
        label=member.label,
        cities=member.instance.cities,
        seed=int(request.seed),
        cutoff=cutoff,
        capped=bool(request.capped),
        target=None if request.target is None else float(request.target),
        clock=clock,
        search_version=solver.version,
        deadline=(request.deadline or cutoff) if request.target is None else None,
        length_caps=request.length_caps,
        whole_call=request.whole_call,
        threads=threads,
        status="crashed",
    )


def measure(instance: Instance, run: Run, beat: float | None, solver: Solver) -> Run:
    """Fill in a blank run. An error in the solver would only repeat, so it is a crash at once."""
    filled = partial(replace, run, host=socket.gethostname(), cpu_model=cpu_model())
    limits = RunLimits(
        target=run.target,
        cutoff=run.deadline or run.cutoff,
        clock=run.clock,
        threads=run.threads,
        length_caps=run.length_caps,
        capped=run.capped,
        whole_call=run.whole_call,
    )
    started = time.perf_counter()
    try:
        outcome = run_config(solver, instance, run.config, run.seed, limits)
        wall_seconds = time.perf_counter() - started
        length = math.inf if outcome.tour is None else instance.length(outcome.tour)
    except (MemoryError, WorkerLost, CannotRun):
        raise
    except Crashed as error:
        return filled(error=str(error))
    except Exception as error:
        return filled(error=f"{type(error).__name__}: {error}")
    if length != outcome.length:
        return filled(error=f"its tour has length {length}, not {outcome.length}")
    has_tour = math.isfinite(length)  # one that needs a missing road is none
    keep_tour = has_tour and (run.cutoff is None or (beat is not None and length < beat))
    return filled(
        substitute=None if outcome.config.id == run.config.id else outcome.config,
        status=_status(run, outcome),
        length=length if has_tour else None,
        cpu_seconds=float(outcome.seconds),
        wall_seconds=round(outcome.wall_seconds or wall_seconds, 6),
        work=float(outcome.work),
        generations=int(outcome.generations),
        restarts=int(outcome.restarts),
        trace=thinned(outcome.trace, run.clock),
        tour=tuple(np.asarray(outcome.tour, int).tolist()) if keep_tour else None,
    )


def _status(run: Run, outcome: Outcome) -> Status:
    took = outcome.work if run.clock == "work" else outcome.seconds
    if run.deadline is not None:
        if run.whole_call and took > run.deadline:
            return "timeout"
        has_tour = math.isfinite(outcome.length)
        return "capped" if outcome.capped else "finished" if has_tour else "timeout"
    in_time = run.cutoff is None or took <= run.cutoff
    if in_time and run.target is not None and outcome.length <= run.target:
        return "solved"
    return "capped" if run.capped else "timeout"


def thinned(trace: Sequence[Improvement], clock: Clock) -> Trace:
    """Few points, yet every length is still reached at most 10% later than it really was."""
    kept: list[tuple[float, float]] = []
    window_end = -math.inf
    for point in trace:
        at = point.work if clock == "work" else point.seconds
        if at > window_end:
            window_end = at * _TRACE_RATIO
        else:
            kept.pop()
        kept.append((float(f"{at:.5g}"), float(point.length)))
    return tuple(kept)


@cache
def cpu_model() -> str:
    """The processor's name, or failing that its architecture."""
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            command = ["sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, text=True).strip()
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
