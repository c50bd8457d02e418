"""What an outside solver cannot do, refused before any work."""

from collections.abc import Sequence

from eax.errors import InputError
from eax.parameters import Value
from eaxtune.instances.member import Member
from eaxtune.scenario.settings import FULL_SPACE, Settings, SpaceSource
from eaxtune.solvers.outside.posing import check_size, has_coordinates


def space_source(settings: Settings) -> SpaceSource:
    """The space to search. A program without one can be compared, but not tuned."""
    solver = settings.solver
    if settings.space != FULL_SPACE or not solver.programs:
        return settings.space
    if solver.own_space is None:
        [(name, program)] = solver.programs.items()
        where = "in its solver file" if program.command else "as a keyword"
        raise InputError(f"{name} has no parameters to tune. Give it a 'space' {where}.")
    return solver.own_space


def refused_values(settings: Settings, members: Sequence[Member]) -> dict[str, list[Value]]:
    """The values of each parameter that a program cannot use on some of these instances."""
    if all(has_coordinates(member.instance) for member in members):
        return {}
    programs = settings.solver.programs.values()
    return {key: values for each in programs for key, values in each.needs_coordinates.items()}


def check_programs(settings: Settings, members: Sequence[Member], command: str) -> None:
    """Raise unless each program can run on these instances, under this clock and objective."""
    for name, program in settings.solver.programs.items():
        if command == "targets":
            return
        if command in ("census", "sweep"):
            raise InputError(f"`{command}` studies the embedded EAX, and cannot run {name}.")
        if settings.clock == "work":
            raise InputError(
                f"The work clock counts the steps of the embedded EAX, so it cannot time {name}. "
                "Use --clock cpu."
            )
        if settings.objective == "anytime" and program.progress is None:
            need = (
                "its solver file needs 'progress', a pattern for the lengths in its output"
                if program.command
                else "it has to yield each better tour"
            )
            raise InputError(f"The objective anytime must see {name} improve: {need}.")
        for member in members if program.command else ():
            check_size(member.instance)
