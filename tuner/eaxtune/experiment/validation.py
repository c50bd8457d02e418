"""The one validation of `tune` and `study`: their choices meet the test instances."""

from collections.abc import Iterable, Sequence

from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.paired import PairedRuns, Pairing, full_laps, run_paired
from eaxtune.experiment.records import Records
from eaxtune.solvers.solver import Configuration
from eaxtune.store.state import TestedState

TEST = "test"


def validate(
    experiment: Experiment[TestedState],
    contenders: Iterable[Configuration],
    task: str,
    pairings: Sequence[Pairing] = (),
) -> PairedRuns:
    """Make the test runs, once the look at the test set is stored.

    Without `pairings`, each test instance gets the folder's number of seeds.
    """
    seeds = experiment.state.test_seeds or 0
    pairings = pairings or full_laps(
        experiment.scenario.test, seeds, TEST, experiment.settings.seed
    )
    return run_paired(experiment, [(contenders, pairings)], TEST, task)[0]


def read_validation(
    records: Records[TestedState], contenders: Iterable[Configuration]
) -> PairedRuns | None:
    """None until all test runs are made, so that nobody stops at a lucky moment."""
    tested = PairedRuns(contenders, records.phase(TEST), records)
    wanted = len(records.state.hashes("test")) * (records.state.test_seeds or 0)
    return tested if len(tested) == wanted > 0 else None
