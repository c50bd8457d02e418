"""What a folder of `tune` or of `compare` asks, and the answer that its journal gives."""

from eaxtune.experiment.held_out import Tested, read_test
from eaxtune.experiment.records import Records
from eaxtune.scoring.advice import Question
from eaxtune.solvers.selectors import stored_config
from eaxtune.store.state import CompareState, TuneState, TuningLook

COMPARE = "compare"


def tuning_question(records: Records[TuneState], look: TuningLook) -> Question:
    """The user has `auto`, unless they named a baseline or tune a program."""
    values = {"incumbent": look.incumbent, "auto": look.auto, "baseline": records.state.baseline}
    configs = {
        name: records.solver.configuration(each)
        for name, each in values.items()
        if each is not None
    }
    other = configs.get("auto", records.baseline).id != records.baseline.id
    reference = "auto" if other and not records.state.names_baseline else "baseline"
    return Question(configs, reference, bystanders=("auto", "baseline"))


def tuning_test(records: Records[TuneState]) -> tuple[TuningLook, Tested] | None:
    """The latest that is complete."""
    for look in reversed(records.state.looks):
        if tested := read_test(records, tuning_question(records, look), look.test):
            return look, tested
    return None


def compare_question(records: Records[CompareState]) -> Question:
    """The user has the first."""
    rows = records.state.compared.configs
    configs = {row.name: stored_config(records.solver, row.config) for row in rows}
    return Question(configs, next(iter(configs), ""))


def compare_test(records: Records[CompareState]) -> Tested | None:
    """That which was last asked for, if it is complete."""
    return read_test(records, compare_question(records), records.state.compared.test, COMPARE)
