"""Making one run inside a worker, and turning its result into a record."""

import math
import platform
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import eax
from eax.problem.instance import Instance
from eax.result import Clock, Improvement, Result
from eaxtune.runs.record import Request, Run, Status, Trace
from eaxtune.runs.worker import WorkerLost, stop_callback

Solve = Callable[..., Result]

_TRACE_RATIO = 1.1


def blank_run(request: Request, clock: Clock) -> Run:
    """The request's half of its record, which counts as crashed until a worker fills it in."""
    key, member = request.key, request.member
    return Run(
        phase=key.phase,
        config=request.config,
        instance=member.name,
        instance_hash=key.instance_hash,
        label=member.label,
        cities=member.instance.cities,
        seed=key.seed,
        cutoff=key.cutoff,
        capped=bool(request.capped),
        target=key.target,
        clock=clock,
        status="crashed",
    )


def measure(instance: Instance, run: Run, beat: float | None, solve: Solve | None) -> Run:
    """Fill in a blank run. An error in the solver would only repeat, so it is a crash at once."""
    filled = partial(replace, run, host=socket.gethostname(), cpu_model=cpu_model())
    started = time.perf_counter()
    try:
        result = (solve or eax.solve)(
            instance,
            run.config,
            seed=run.seed,
            target=run.target,
            cutoff=run.cutoff,
            clock=run.clock,
            callback=stop_callback(),
        )
        wall_seconds = time.perf_counter() - started
        length = instance.length(result.tour)
    except MemoryError:
        raise
    except Exception as error:
        return filled(error=f"{type(error).__name__}: {error}")
    if result.stopped in ("interrupt", "callback"):
        raise WorkerLost("its worker was interrupted")
    if length != result.length:
        return filled(error=f"its tour has length {length}, not {result.length}")
    keep_tour = run.target is None or (beat is not None and length < beat)
    return filled(
        status=_status(run, result),
        length=length,
        cpu_seconds=float(result.seconds),
        wall_seconds=round(wall_seconds, 6),
        work=float(result.work),
        generations=int(result.generations),
        restarts=int(result.restarts),
        trace=thinned(result.trace, run.clock),
        tour=tuple(map(int, result.tour)) if keep_tour else None,
    )


def _status(run: Run, result: Result) -> Status:
    took = result.work if run.clock == "work" else result.seconds
    in_time = run.cutoff is None or took <= run.cutoff
    if in_time and run.target is not None and result.length <= run.target:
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
