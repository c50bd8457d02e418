"""What is promised for good. A release may add lines to public_surface.txt, and remove none."""

import ast
import inspect
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import get_args, get_type_hints

import eax
import eaxtune
from eaxtune.cli.app import COMMANDS, application
from eaxtune.cli.options import flag
from eaxtune.scenario.settings import SETTINGS, STUDY_SETTINGS
from tests.eaxtune import circles


def signature(name, function):
    shown = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in shown if p.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def classes_in(annotation):
    if is_dataclass(annotation):
        yield annotation
    for part in get_args(annotation):
        yield from classes_in(part)


def class_lines(kind, seen):
    """Its attributes, and those of the results inside it. Parameters have a test of their own."""
    if kind in seen or issubclass(kind, Exception):
        return
    seen.add(kind)
    own = [spec.name for spec in fields(kind)] if is_dataclass(kind) else []
    others = [name for name in dir(kind) if not name.startswith("_") and name not in own]
    methods = [name for name in others if callable(getattr(kind, name))]
    plain = [name for name in own * (kind is not eax.Config) + others if name not in methods]
    yield f"{kind.__name__}: {' '.join(plain)}"
    for name in methods:
        yield signature(f"{kind.__name__}.{name}", getattr(kind, name))
    for annotation in get_type_hints(kind).values():
        for inner in classes_in(annotation):
            yield from class_lines(inner, seen)


def surface():
    seen = set()
    for package in (eax, eaxtune):
        yield f"{package.__name__}: {' '.join(sorted(package.__all__))}"
        for name in sorted(package.__all__):
            if inspect.isclass(value := getattr(package, name)):
                yield from class_lines(value, seen)
                continue
            yield signature(f"{package.__name__}.{name}", value)
            for result in classes_in(get_type_hints(inspect.unwrap(value))["return"]):
                yield from class_lines(result, seen)
    scenario = eaxtune.Scenario([circles.circle(0)])
    yield f"Scenario(): {' '.join(name for name in vars(scenario) if not name.startswith('_'))}"
    yield f"settings: {' '.join(SETTINGS)}"
    commands = application().commands
    for name in (function.__name__ for function in COMMANDS):
        flags = [flag for each in commands[name].params for flag in each.opts if flag[0] == "-"]
        yield f"eaxtune {name} {' '.join(flags)}"


def test_names_signatures_result_keys_and_flags_are_the_promised_ones():
    promised = Path(__file__).with_name("public_surface.txt").read_text().splitlines()
    assert list(surface()) == promised


def test_the_manual_names_each_setting():
    docs = Path(__file__).parents[2] / "docs"
    for key in STUDY_SETTINGS:
        page = (docs / ("scenarios.md" if key in SETTINGS else "study-method.md")).read_text()
        assert f"`{key}`" in page or f"`{flag(key)}" in page, key


def test_a_type_checker_sees_each_lazy_name_where_it_is_defined():
    tree = ast.parse(Path(eaxtune.__file__).read_text())
    imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    seen = {name.asname: node.module for node in imports for name in node.names if name.asname}
    assert seen == {n: inspect.unwrap(getattr(eaxtune, n)).__module__ for n in eaxtune.__all__}
