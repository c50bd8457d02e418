"""A tuning's independent searches, which share its budget, and the choice among their answers."""

import math

from eax.errors import InputError
from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.paired import run_paired, shuffled_pairings
from eaxtune.search.budget import Budget
from eaxtune.search.loop import Prior, SearchLoop, final_runs
from eaxtune.search.training import training_instances
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Run
from eaxtune.store.state import StoredRepetitions, TuneState

SELECT = "select"


class Repetitions:
    """They have the same training instances and start, but seeds and runs of their own."""

    def __init__(self, experiment: Experiment[TuneState], prior: Prior) -> None:
        begun = experiment.state.repetitions
        if (count := experiment.settings.repetitions or begun) < begun:
            raise InputError(
                f"{experiment.path} has {begun} repetitions. Name a new --out for fewer."
            )
        self._experiment = experiment
        self.loops = [SearchLoop(experiment, prior=prior, repetition=n + 1) for n in range(count)]

    @property
    def runs(self) -> list[Run]:
        return [run for loop in self.loops for run in loop.runs]

    @property
    def seconds(self) -> float:
        return sum(loop.seconds for loop in self.loops)

    @property
    def worker_seconds(self) -> float:
        return sum(loop.worker_seconds for loop in self.loops)

    def shares(self, budget: Budget) -> list[tuple[SearchLoop, Budget]]:
        """Each search that has not used up its equal share, with that share."""
        count = len(self.loops)
        if budget.runs is not None and budget.runs < count:
            raise InputError(
                f"max_runs is the total of {count} searches, so {budget.runs} is too few."
            )
        seconds, runs = (
            budget.seconds and budget.seconds / count,
            budget.runs and budget.runs // count,
        )
        share = Budget(seconds, runs, budget.until_stalled and count == 1)
        return [
            (each, share)
            for each in self.loops
            if share.share_used(each.seconds, len(each.runs)) < 1
        ]

    def choose(self, reference: Configuration) -> tuple[Configuration, StoredRepetitions | None]:
        """The answer that does best beside the others, on training instances with fresh seeds."""
        answers = [loop.choose() for loop in self.loops]
        if len(answers) == 1:
            return answers[0], None
        experiment, members = self._experiment, training_instances(self._experiment)
        count = final_runs(len(self.runs) // len(answers))
        pairings = shuffled_pairings(members, count, SELECT, experiment.settings.seed)
        group = [reference, *answers], pairings
        [runs] = run_paired(experiment, [group], SELECT, "Comparing the repetitions")
        best = min(answers, key=lambda answer: runs.performance(answer).cost)
        stored = StoredRepetitions(
            answers=[answer.changes() for answer in answers],
            chosen=answers.index(best),
            runs=[len(loop.runs) for loop in self.loops],
            reference=reference.changes(),
            seeds=math.ceil(count / len(members)),
        )
        return best, stored
