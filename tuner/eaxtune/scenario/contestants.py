"""What `compare` is asked to run: configurations of EAX, of programs, or of both."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from os import PathLike
from typing import Any, cast

from eax.errors import InputError
from eax.formats.configurations import read_document
from eax.selector import selector_in
from eaxtune.scenario.scenario import Scenario
from eaxtune.scenario.solver_file import names_a_solver, outside_solver
from eaxtune.solvers.outside.program import SOLVER_KEY, ProgramConfig
from eaxtune.solvers.outside.solver import DEFAULTS, OutsideSolver, program_named_in
from eaxtune.solvers.selectors import load_config_or_selector
from eaxtune.solvers.solver import Configuration, Values, config_name
from eaxtune.solvers.solver_set import SolverSet

Sources = Sequence[Any] | Mapping[str, Any]


def with_programs(scenario: Scenario, sources: Sources) -> tuple[Scenario, Sources]:
    """The scenario with a solver for all of `sources`, and those in a form that it loads.

    A solver among them stands for its defaults. The scenario's own program goes first if none of
    them is for it.
    """
    if isinstance(sources, str) or not isinstance(sources, Sequence | Mapping):
        return scenario, sources
    solver = scenario.settings.solver
    items = list(sources.values() if isinstance(sources, Mapping) else sources)
    named_solvers = {
        at: outside_solver(each) for at, each in enumerate(items) if names_a_solver(each)
    }
    own = next(iter(solver.programs), None)
    own_solver = [] if own is None else [cast(OutsideSolver, solver)]
    solvers = SolverSet(solver.embedded, _by_name([*own_solver, *named_solvers.values()]))
    listed = [
        named_solvers[at].default if at in named_solvers else each for at, each in enumerate(items)
    ]
    owners = [_owner(each, solvers, own) for each in listed]
    if not solvers.programs:
        return scenario, sources
    loaded = [_loaded(each, owner, solvers) for each, owner in zip(listed, owners, strict=True)]
    names = [_name(*pair, solvers) for pair in zip(items, loaded, strict=True)]
    pairs = list(zip(sources if isinstance(sources, Mapping) else names, loaded, strict=True))
    if own is not None and own not in owners:
        pairs.insert(0, (own, _loaded(scenario.settings.baseline, own, solvers)))
    named: dict[str, Any] = {}
    for name, each in pairs:
        named[f"{name} #{len(named) + 1}" if name in named else name] = each
    baseline: Values | None = None if own is None else {}
    return scenario.replace(solver=solvers, baseline=baseline), named


def _by_name(solvers: Sequence[OutsideSolver]) -> dict[str, OutsideSolver]:
    programs: dict[str, OutsideSolver] = {}
    for new in solvers:
        if programs.setdefault(new.name, new).program != new.program:
            raise InputError(f"Two programs are called {new.name}. Give one another 'name'.")
    return programs


def _owner(source: Any, solvers: SolverSet, own: str | None) -> str | None:
    """The program that `source` is for, and None for EAX. Typed values are for the scenario's."""
    if isinstance(source, ProgramConfig):
        name: object = source.name
    elif isinstance(source, str | PathLike) and source not in solvers.presets:
        document = _document(source)
        name = program_named_in(document) or (None if "provenance" in document else own)
    else:
        name = own if isinstance(source, dict) else None
    if name is not None and str(name) not in solvers.programs:
        raise InputError(f"{source} is for the program {name}. Name its file with --solver.")
    return None if name is None else str(name)


def _document(source: Any) -> dict[str, Any]:
    with suppress(InputError):  # whoever loads it says what is wrong
        if isinstance(source, str | PathLike) and source != DEFAULTS:
            return read_document(source)
    return {}


def _loaded(source: Any, owner: str | None, solvers: SolverSet) -> Any:
    if owner is None:
        return source

    def among_others(values: Any) -> Configuration:
        return solvers.configuration({**solvers.outside[owner].load(values), SOLVER_KEY: owner})

    if "selector" in (document := _document(source)):
        return selector_in(document, source, among_others)
    return among_others(source)


def _name(source: Any, loaded: Any, solvers: SolverSet) -> str:
    if isinstance(source, str | PathLike):
        return str(source)
    config = load_config_or_selector(solvers, loaded)
    if (program := solvers.as_program(config)) is not None:
        return f"{program.name} {program.id}" if program.own_changes() else program.name
    return config_name(config, solvers)
