"""Stand-ins for the solver and for failing workers. Workers import this module by name."""

import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eax.config import Config
from eax.problem.instance import Instance
from eax.result import Improvement
from eaxtune.instances.member import Member
from eaxtune.solvers.solver import Outcome
from eaxtune.store.record import Request, Run
from eaxtune.workers.worker import WorkerLost, stop_callback
from tests.eaxtune.simulation import Simulated


def member(index=0, cities=12):
    points = np.random.default_rng(index).integers(0, 1000, (cities, 2))
    name = f"instance-{index}"
    return Member(name, "group", Instance.from_points(points, scale=1, name=name))


MEMBER = member()


def request(seed=0, member=MEMBER, **changes):
    """Its target is the length of the tour that `Solver` returns."""
    target = member.instance.length(np.arange(member.instance.cities))
    fields = {"config": Config(), "cutoff": 1.0, "target": target, "phase": "search"}
    return Request(member=member, seed=seed, **(fields | changes))


def run(seed=0, **changes):
    fields = {
        "phase": "search",
        "config": Config(population=40),
        "instance": "a",
        "instance_hash": "f00d",
        "label": "group",
        "cities": 12,
        "cutoff": 10.0,
        "target": 100.0,
        "clock": "cpu",
        "status": "solved",
        "length": 100.0,
        "cpu_seconds": 4.0,
        "trace": ((1.0, 130.0), (2.0, 110.0), (4.0, 100.0)),
    }
    return Run(seed=seed, **(fields | changes))


def misbehave(fault):
    match fault:
        case "die":
            os.kill(os.getpid(), signal.SIGKILL)
        case "freeze":
            os.kill(os.getpid(), signal.SIGSTOP)
        case "spin":
            while True:
                time.sleep(0.001)
        case "memory":
            np.empty(1 << 60, dtype=np.uint8)
        case "raise":
            raise ZeroDivisionError("division by zero")


def logged(path):
    """The (process, seed) of every call that a `Solver` began."""
    lines = path.read_text().splitlines() if path.exists() else []
    return [tuple(map(int, line.split())) for line in lines]


@dataclass(frozen=True)
class Solver(Simulated):
    """Returns the cities in order after (seed + 1) / 1000 s. Seed `at` fails `times` times."""

    log: Path | None = None
    fault: str | None = None
    at: int = 0
    times: int = 1
    sleep: float = 0.0
    tick: float = 0.0
    """The step of the CPU clock."""

    def run(self, instance, config, seed, limits):
        callback, tour = stop_callback(), np.arange(instance.cities)
        length, seconds = instance.length(tour), (seed + 1) / 1000
        if self.log is not None:
            with self.log.open("a") as file:
                file.write(f"{os.getpid()} {seed}\n")
        if self.fault and seed == self.at and self._calls(seed) <= self.times:
            misbehave(self.fault)
            length -= self.fault == "lie"
            while self.fault == "wait" and not (callback and callback(None)):
                time.sleep(0.01)
            if self.fault == "wait":
                raise WorkerLost("its worker was interrupted")
        time.sleep(self.sleep)
        return Outcome(
            tour=tour,
            length=length,
            seconds=seconds - seconds % self.tick if self.tick else seconds,
            work=2 * seconds,
            generations=3,
            config=config,
            trace=(Improvement(seconds, 2 * seconds, length),),
        )

    def _calls(self, seed):
        return sum(called == seed for _, called in logged(self.log))


def whereabouts(instance, sleep=0.0):
    time.sleep(sleep)
    return os.getpid(), id(instance)


def scaled_cities(instance, factor):
    return {"cities": (instance.cities * factor,)}


def eventually(condition, seconds=120):
    """Wait for `condition` to give something true. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)
    return result
