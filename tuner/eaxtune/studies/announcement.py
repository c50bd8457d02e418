"""How long a study will take, said before its searches start."""

import logging
import math

from eaxtune.experiment.experiment import Experiment
from eaxtune.scenario.durations import show
from eaxtune.scenario.scenario import search_space
from eaxtune.studies.classes import Classes
from eaxtune.studies.searches import Searches
from eaxtune.studies.sizes import Sizes

log = logging.getLogger("eaxtune")


def announce(
    study: Experiment, classes: Classes, repetitions: int, searches: Searches, sizes: Sizes
) -> None:
    """A rough estimate, for tuned configurations that are somewhat faster than the baseline."""
    wall, workers = searches.wall_per_run, study.runner.workers
    steps = len(search_space(study.scenario).parameters) + 1
    seconds = sizes.ablation.least * sizes.ablation.is_fixed * steps * sum(wall.values())
    for label, sides in classes.sides.items():
        tested = (len(classes.tuned) + 3) * len(sides.test) * max(sizes.seeds.least, 2)
        selected = (2 * repetitions + len(classes.sides)) * sizes.selection.least
        seconds += (tested + selected) * wall[classes.own(label)]
    share = study.objective.run_share
    rest = (
        "they are sized to take no longer"
        if sizes.all_fitted
        else f"an estimated {show(math.ceil(share * seconds / workers))}"
    )
    log.info(
        f"Study in {study.path}: {len(classes.sides)} classes, a cutoff of {show(study.cutoff)}, "
        f"{workers} at a time. Its {repetitions * len(classes.tuned)} searches take about "
        f"{show(math.ceil(searches.seconds()))} in all. Selection, ablation and the test come on "
        f"top: {rest}."
    )
