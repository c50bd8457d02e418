"""`eaxtune check`."""

import math
import shlex
from typing import TYPE_CHECKING

import eaxtune
from eaxtune.cli import options
from eaxtune.cli.command import Output
from eaxtune.scenario.durations import show
from eaxtune.text import counted, counts_text, range_text

if TYPE_CHECKING:
    from eaxtune.commands.check import Checkup


def check(group: options.Group, *, common: options.Common) -> Output:
    """Read every instance, make pilot runs, and propose a cutoff and a budget.

    The pilot runs the baseline on a sample of the training instances, never on a test instance.

    Example: eaxtune check my-instances/
    """
    result = eaxtune.check(group, **common)
    cities = result.cities
    sizes = range_text(cities["min"], cities["max"])
    basis = "proposed" if result.estimated_seconds["search"] == result.budget else "given"
    steps = {name: show(math.ceil(value)) for name, value in result.estimated_seconds.items()}
    kept = {key: value for key, value in common.items() if key != "out"}
    proposed = {"cutoff": f"{result.cutoff:g}", "budget": f"{result.budget:g}"}
    proposal = options.as_flags(kept | proposed)
    lines = [
        f"Instances: {result.instances} ({result.train_instances} to train, "
        f"{result.test_instances} to test), of {sizes} cities.",
        f"Classes: {counts_text(result.classes)}.",
        *(_with_targets(result) if result.objective == "par10" else _with_deadline(result)),
        *_command(result),
        *result.remarks,
        f"Proposed: a cutoff of {show(result.cutoff)} and a budget of {show(result.budget)}.",
        f"Estimated time under the {basis} budget, {result.workers} at a time: {steps['total']} "
        f"(targets {steps['targets']}, search {steps['search']}, validation "
        f"{steps['validation']}).",
        f"Next: {shlex.join(['eaxtune', 'tune', *group, *proposal])}",
    ]
    return Output(result.to_dict(), lines)


def _command(result: "Checkup") -> list[str]:
    from eaxtune.report.programs import command_text

    if result.command is None:
        return []
    return [f"Command: {command_text(result.command, result.command_settings)}"]


def _with_targets(result: "Checkup") -> list[str]:
    pilot = result.pilot
    times = ", ".join(f"{name} {show(value)}" for name, value in pilot.times.items())
    return [
        f"Targets: {counts_text(result.target_kinds)}."
        + " Missing ones are computed when they are needed." * ("missing" in result.target_kinds),
        f"Pilot: the baseline solved {pilot.solved} of {pilot.runs} runs on "
        f"{counted(pilot.instances, 'instance')} within {show(pilot.cutoff)}"
        + (f", and {pilot.crashed} crashed." if pilot.crashed else "."),
        f"Run times: {times}.",
        f"Suspicious targets: {len(result.target_findings) or 'none'}.",
        *(f"  {finding}" for finding in result.target_findings),
    ]


def _with_deadline(result: "Checkup") -> list[str]:
    pilot = result.pilot
    ties = (
        f". On {pilot.ties} of {counted(pilot.instances, 'instance')}, two configurations gave "
        "equally long tours"
    )
    return [
        f"Pilot: a run takes {show(pilot.wall_per_run)} of wall time"
        + ties * (result.command is None)
        + (f", and {pilot.crashed} runs crashed." if pilot.crashed else ".")
    ]
