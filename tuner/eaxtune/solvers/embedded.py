"""The embedded EAX as a solver. No other part of the harness knows its configurations."""

import copy
import math
import time
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Never, Self, cast

import eax
from eax.auto import PORTFOLIO
from eax.config import PRESETS, SEARCH_VERSION, Config, resolved
from eax.engine.strategies.strategy import RunProfile
from eax.parameters import Parameter
from eax.space import PARAMETERS, worth_tuning
from eaxtune.solvers.solver import ConfigSource, Configuration, LengthCap, Outcome, RunLimits
from eaxtune.workers.worker import WorkerLost, stop_callback


def _attempt(population: int, offspring: int, **others: object) -> Config:
    sizes = {"offspring_stage1": offspring, "offspring_stage2": offspring}
    return Config(population=population, stagnation=20 * offspring).replace(**sizes | others)


_TARGET_ATTEMPTS = (
    _attempt(150, 12),
    _attempt(140, 10, filter="ratio", neighbors=15),
    _attempt(120, 18, neighbors=12),
    _attempt(170, 9, neighbors=8),
    _attempt(250, 10, filter="ratio"),
    _attempt(250, 15, neighbors=15),
    _attempt(400, 10),
    _attempt(300, 20, filter="only-complete"),
    _attempt(500, 10, filter="ratio", neighbors=15),
    _attempt(500, 20),
)
"""They differ, so that a target does not favour one configuration."""
_DIRECTED_ATTEMPTS = tuple(
    Config(
        strategy="directed",
        population=2 * each.population,
        neighbors=each.neighbors,
        **({"skip_share": 0.6} if index % 2 else {"repair_slack": 12.0}),
    )
    for index, each in enumerate(_TARGET_ATTEMPTS)
)
_TARGET_SECONDS_AT_1000 = 6.0
"""From docs/targets.md. An attempt grows more slowly, but larger instances need more of them."""


@dataclass(frozen=True)
class EmbeddedEax:
    """`eax.solve`, in the worker's own process."""

    auto: Config = field(default=PRESETS["auto"], repr=False, kw_only=True)

    version = SEARCH_VERSION
    own_space = None
    default = Config()
    initial_configs = tuple(PRESETS[name] for name in ("vanilla", "only-complete", "ratio-based"))
    specialists = tuple(Config(**member) for member in PORTFOLIO.values())
    proves_targets = True

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        return PARAMETERS

    @property
    def presets(self) -> Mapping[str, Config]:
        return {**PRESETS, "auto": self.auto}

    def target_attempts(self, instance: eax.Instance) -> tuple[Config, ...]:
        return _DIRECTED_ATTEMPTS if instance.asymmetric else _TARGET_ATTEMPTS

    def worth_tuning(
        self, runs: Collection[RunProfile], baseline: Configuration
    ) -> Mapping[str, Parameter]:
        return worth_tuning(runs, self.load(baseline).strategy)

    def stand_in(self, config: Configuration, runs: Collection[RunProfile]) -> Configuration:
        picks = {resolved(self.load(config), run) for run in runs}
        return picks.pop() if len(picks) == 1 else config

    def target_seconds(self, cities: int) -> float:
        return _TARGET_SECONDS_AT_1000 * (cities / 1000) ** 2

    @property
    def embedded(self) -> Self:
        return self

    @property
    def programs(self) -> dict[str, Never]:
        return {}

    def as_program(self, config: Configuration) -> None:
        return None

    def configuration(self, values: Mapping[str, object]) -> Config:
        return self.default.replace(**values)

    def load(self, source: ConfigSource) -> Config:
        if isinstance(source, str) and source in self.presets:
            return self.presets[source]
        return Config.load(cast(Config, source))

    def prepare(self) -> None:
        eax.warmup()
        warnings.filterwarnings("ignore", "auto picked")  # a space may tune one of several picks

    def run(
        self, instance: eax.Instance, config: Configuration, seed: int, limits: RunLimits
    ) -> Outcome:
        abandoned, length_caps = stop_callback(), sorted(limits.length_caps)
        cutoff, began = limits.cutoff, time.thread_time()
        if limits.whole_call:  # a copy has none of the neighbour lists that an earlier run left
            length_caps.append(LengthCap(cutoff or math.inf, -1))
            instance, cutoff = copy.copy(instance), None

        def is_over(state: eax.Progress) -> bool:
            now = state.work if limits.clock == "work" else state.seconds
            while length_caps and now >= length_caps[0].time:
                if state.length > length_caps[0].length:
                    return True
                del length_caps[0]
            return abandoned is not None and abandoned(state)

        try:
            result = eax.solve(
                instance,
                self.load(config),
                seed=seed,
                target=limits.target,
                cutoff=cutoff,
                clock=limits.clock,
                threads=limits.threads,
                callback=is_over if length_caps else abandoned,
            )
        except eax.NoTourError as error:
            if abandoned is not None and abandoned(error):
                raise WorkerLost("its worker was interrupted") from None
            return Outcome(
                tour=None,
                length=math.inf,
                config=self.load(config),
                seconds=error.seconds,
                work=error.work,
            )
        whole = time.thread_time() - began if limits.whole_call else 0.0
        if result.stopped == "interrupt":
            raise KeyboardInterrupt
        if abandoned is not None and abandoned(result):
            raise WorkerLost("its worker was interrupted")
        return Outcome(
            tour=result.tour,
            length=result.length,
            config=result.config,
            seconds=max(result.seconds, whole),
            work=result.work,
            generations=result.generations,
            restarts=result.restarts,
            trace=result.trace,
            capped=result.stopped == "callback",
        )


EMBEDDED = EmbeddedEax()
