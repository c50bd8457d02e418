"""A study's searches. Each has a run folder of its own, which holds no test instance."""

import math
from dataclasses import replace
from statistics import fmean

from eax.errors import InputError
from eaxtune.experiment.experiment import Experiment, Resources
from eaxtune.experiment.identity import with_space
from eaxtune.instances.seeds import derive_seed
from eaxtune.instances.split import Split
from eaxtune.lineage.origin import ALL_CLASSES
from eaxtune.lineage.reuse import Inheritance
from eaxtune.scenario.scenario import for_class, search_space, with_sides
from eaxtune.scenario.space import Space
from eaxtune.search.budget import Budget, given_budget
from eaxtune.search.loop import SearchLoop
from eaxtune.store.state import SearchChoice, SearchState, StudyState
from eaxtune.studies.classes import OVERALL, Classes, Pace, training_weights
from eaxtune.studies.result import SearchRow

_DEFAULT_RUNS_PER_SEARCH = 400
_SEARCH_RUNS_PER_FINAL_RUN = 6


class Searches:
    """`repetitions` searches for each configuration to be tuned, one after another."""

    def __init__(
        self, study: Experiment[StudyState], classes: Classes, pace: Pace, repetitions: int
    ) -> None:
        self._study, self._layout, self._pace = study, classes, pace
        self.inheritance = Inheritance(study)
        self.spaces: dict[str, Space] = {}
        """Of each configuration whose search has begun."""
        self._todo = [(name, index + 1) for index in range(repetitions) for name in classes.tuned]
        self._targets = {m.hash: study.targets.get(m) for m in classes.train(OVERALL)}
        self.wall_per_run = {name: pace.wall_per_run(classes.train(name)) for name in classes.tuned}
        self._cost = repetitions * sum(self.wall_per_run.values())
        self.budget = given_budget(study) or self._useful_budget()
        study.note(**self.budget.stored())

    def seconds(self) -> float:
        """About how long they take in all."""
        if (total := self.budget.runs) is None:
            return self.budget.seconds or math.inf
        work = sum(self._runs(name, total) * self.wall_per_run[name] for name, _ in self._todo)
        return min(self.budget.seconds or math.inf, work / self._study.runner.workers)

    def run(self) -> list[SearchRow]:
        """Make or resume every search. Those that are over make no run."""
        return [self._search(place) for place in range(len(self._todo))]

    def _useful_budget(self) -> Budget:
        wanted = _DEFAULT_RUNS_PER_SEARCH * self._cost / self._study.runner.workers
        return Budget(60.0 * math.ceil(wanted / 60), None)

    def _share(self, name: str) -> Budget:
        """A class whose runs take four times as long gets twice the time, and half the runs."""
        seconds, runs = self.budget.seconds, self.budget.runs
        roots = [math.sqrt(self.wall_per_run[each]) for each, _ in self._todo]
        share = math.sqrt(self.wall_per_run[name]) / sum(roots)
        return Budget(seconds and seconds * share, runs and self._runs(name, runs))

    def _runs(self, name: str, total: int) -> int:
        """By the runs' own clock, so that a study on the work clock repeats."""
        paces = {
            key: fmean(self._pace.seconds[each.label] for each in self._layout.train(key)) ** -0.5
            for key in self._layout.tuned
        }
        share = paces[name] / sum(paces[key] for key, _ in self._todo)
        return 1 + int((total - len(self._todo)) * share)

    def _search(self, place: int) -> SearchRow:
        study, (name, repetition) = self._study, self._todo[place]
        members = tuple(replace(m, target=self._targets[m.hash]) for m in self._layout.train(name))
        settings = replace(
            study.settings,
            name=name,
            cutoff=study.cutoff,
            solver=study.solver,
            seed=derive_seed("repetition", study.settings.seed, name, repetition),
        )
        title = f"Search {place + 1} of {len(self._todo)}, {name}"
        folder = self._layout.folder(name, repetition)

        def progress(task: str, done: float, total: float | None) -> None:
            study.runner.progress(f"{title}: {task}", done, total)

        narrowed = with_sides if name == OVERALL else for_class
        scenario = narrowed(study.scenario, Split(members, ()), settings)
        self.spaces[name] = search_space(scenario)
        with Experiment(
            scenario,
            SearchState,
            study.path / folder,
            Resources(scheduler=study.pool, progress=progress),
            pinned=with_space(scenario),
        ) as search:
            by_class = training_weights(self._layout, self._pace)
            weights = {m.hash: by_class[m.label] for m in members} if name == OVERALL else None
            namesake = ALL_CLASSES if name == OVERALL else name, repetition
            prior = self.inheritance.prior(search, namesake)
            loop = SearchLoop(
                search, weights, study.run_references(self._layout.train(OVERALL)), prior
            )
            choice = _choice(search, loop, self._share(name))
            incumbent = search.solver.configuration(choice.config)
            self._targets |= {member.hash: search.targets.get(member) for member in members}
            known = (*prior.runs(), *search.runner.runs())
            own = [run for run in known if run.config.id == incumbent.id]
            return SearchRow(
                config=name,
                repetition=repetition,
                folder=folder,
                incumbent=incumbent,
                runs=len(loop.runs),
                configs_tried=len({run.config.id for run in loop.runs}),
                wall_seconds=choice.wall_seconds,
                train_instances_met=len({run.instance_hash for run in own}),
            )


def require_runs(max_runs: int | None, classes: Classes, repetitions: int) -> None:
    """Refuse a total that leaves some search without a run."""
    if max_runs is not None and max_runs < (count := repetitions * len(classes.tuned)):
        raise InputError(
            f"max_runs is the total of {count} searches, so {max_runs} is too few. "
            f"Try {200 * count}."
        )


def _choice(search: Experiment[SearchState], loop: SearchLoop, budget: Budget) -> SearchChoice:
    """It is stored, and stands until a larger budget adds runs."""
    choice = search.state.choice
    seconds = max(loop.seconds, choice.wall_seconds if choice else 0)
    if budget.share_used(seconds, len(loop.runs)) < 1:
        loop.search(budget)
    if choice is None or choice.runs != len(loop.runs):
        most = len(loop.runs) // _SEARCH_RUNS_PER_FINAL_RUN
        winner = loop.choose(most) if loop.runs else search.settings.baseline
        choice = SearchChoice(
            config=winner.changes(), runs=len(loop.runs), wall_seconds=loop.seconds
        )
        search.note(choice=choice)
    return choice
