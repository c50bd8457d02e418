"""A study's searches. Each has a run folder of its own, which holds no test instance."""

import math
from dataclasses import replace

from eax.config import Config
from eax.errors import InputError
from eaxtune.commands.tune import pinned_space
from eaxtune.experiment.experiment import Experiment
from eaxtune.instances.seeds import derive_seed
from eaxtune.instances.split import Split
from eaxtune.scenario.scenario import Assembled, search_space
from eaxtune.search.loop import Limits, SearchLoop, given_limits
from eaxtune.studies.layout import OVERALL, Layout, Pace, training_weights
from eaxtune.studies.result import SearchRow

_DEFAULT_RUNS_PER_SEARCH = 400


class Searches:
    """`repetitions` searches for each configuration of the layout, one after another."""

    def __init__(self, study: Experiment, layout: Layout, pace: Pace, repetitions: int) -> None:
        self._study, self._layout, self._pace = study, layout, pace
        self._todo = [(name, lap + 1) for lap in range(repetitions) for name in layout.tuned]
        self._targets = {m.hash: study.targets.get(m) for m in study.scenario.train}
        self.wall_per_run = {name: pace.wall_per_run(layout.train(name)) for name in layout.tuned}
        self._cost = repetitions * sum(self.wall_per_run.values())
        self.limits = given_limits(study) or self._useful_limits()
        study.note(budget=self.limits.budget, max_runs=self.limits.max_runs)

    def seconds(self) -> float:
        """About how long they take in all."""
        runs = (self.limits.max_runs or math.inf) / len(self._todo)
        return min(self.limits.budget or math.inf, runs * self._cost / self._study.runner.workers)

    def run(self) -> list[SearchRow]:
        """Make or resume every search. Those that are over make no run."""
        return [self._search(place) for place in range(len(self._todo))]

    def _useful_limits(self) -> Limits:
        wanted = _DEFAULT_RUNS_PER_SEARCH * self._cost / self._study.runner.workers
        return Limits(60.0 * math.ceil(wanted / 60), None)

    def _share(self, name: str) -> Limits:
        """About the same number of runs for each search, so a slow class gets more of the time."""
        budget, runs = self.limits.budget, self.limits.max_runs
        share = self.wall_per_run[name] / self._cost
        return Limits(budget and budget * share, runs and runs // len(self._todo))

    def _search(self, place: int) -> SearchRow:
        study, (name, repetition) = self._study, self._todo[place]
        members = tuple(replace(m, target=self._targets[m.hash]) for m in self._layout.train(name))
        settings = replace(
            study.settings,
            name=name,
            cutoff=study.cutoff,
            seed=derive_seed("repetition", study.settings.seed, name, repetition),
        )
        title = f"Search {place + 1} of {len(self._todo)}, {name}"
        folder = self._layout.folder(name, repetition)
        with Experiment(
            Assembled(Split(members, ()), settings),
            "search",
            study.path / folder,
            pinned=pinned_space(study.scenario),
            mend_targets=not settings.keep_targets,
            pool=study.pool,
            progress=lambda task, *state: study.runner.progress(f"{title}: {task}", *state),
        ) as search:
            search.note(space_name=search_space(study.scenario).name)
            by_class = training_weights(self._layout, self._pace)
            weights = {m.hash: by_class[m.label] for m in members} if name == OVERALL else None
            loop = SearchLoop(search, weights)
            incumbent = _incumbent(search, loop, self._share(name))
            self._targets |= {member.hash: search.targets.get(member) for member in members}
            own = [run for run in search.runner.runs() if run.config.id == incumbent.id]
            return SearchRow(
                config=name,
                repetition=repetition,
                folder=folder,
                incumbent=incumbent,
                runs=len(loop.runs),
                configs_tried=len({run.config.id for run in loop.runs}),
                wall_seconds=search.stored["choice"]["wall_seconds"],
                train_instances_met=len({run.instance_hash for run in own}),
            )


def require_runs(max_runs: int | None, layout: Layout, repetitions: int) -> None:
    """Refuse a total that leaves some search without a run."""
    if max_runs is not None and max_runs < (count := repetitions * len(layout.tuned)):
        raise InputError(
            f"max_runs is the total of {count} searches, so {max_runs} is too few. "
            f"Try {200 * count}."
        )


def _incumbent(search: Experiment, loop: SearchLoop, limits: Limits) -> Config:
    """The choice is stored, and stands until larger limits add runs."""
    choice = search.stored.get("choice", {})
    if limits.share_used(max(loop.seconds, choice.get("wall_seconds", 0)), len(loop.runs)) < 1:
        loop.search(limits)
    if choice.get("runs") != len(loop.runs):
        winner = loop.choose() if loop.runs else search.settings.baseline
        choice = {"config": winner.changes(), "runs": len(loop.runs), "wall_seconds": loop.seconds}
        search.note(choice=choice)
    return Config().replace(**choice["config"])
