"""`eaxtune.export`: the tuned configuration, if the advice is to use it."""

import ast
import re
from os import PathLike
from pathlib import Path

from eax.errors import InputError
from eax.formats.configurations import read_provenance
from eax.formats.paths import user_path
from eax.formats.text import read_text, write_text
from eax.problem.limits import MAX_SETTINGS_BYTES
from eaxtune.errors import ExportRefused
from eaxtune.experiment.records import Records
from eaxtune.report.exports import (
    Exported,
    export_of_search,
    export_of_selector,
    export_of_study,
    export_of_tuning,
    render,
)
from eaxtune.report.tune_result import tune_result
from eaxtune.store.folder import read_runs, read_state
from eaxtune.store.outputs import OutputFile
from eaxtune.store.state import StudyState, TuneState


def export(
    folder: str | PathLike[str],
    format: str | None = None,
    *,
    to: str | PathLike[str] | None = None,
    class_name: str | None = None,
    force: bool = False,
    selector: bool = False,
) -> str:
    """The tuned configuration of a run folder as text, which is also written `to` a file.

    With `selector`, a study's selector. Raises `ExportRefused` without `force`, unless the advice
    is to use it.
    """
    found = read_exported(folder, class_name=class_name, force=force, selector=selector)
    text = render(found, format or format_for(to))
    if to is not None:
        write_export(Path(to), text)
    return text


def format_for(path: str | PathLike[str] | None) -> str:
    """TOML, unless the file's name says otherwise."""
    return {".json": "json", ".py": "python"}.get(Path(path or "").suffix.lower(), "toml")


def write_export(path: Path, text: str) -> None:
    """Write the file, over nothing but an earlier export."""
    with OutputFile(path, "export", _is_an_export).replacing():
        write_text(path, text)


def _is_an_export(path: Path) -> bool:
    """Python that does more than to assign an export's tables has been made a program."""
    text = read_text(path, limit=MAX_SETTINGS_BYTES)
    if re.fullmatch(r"--config vanilla( --set \S+)+\s*", text):
        return True
    if "verdict" not in read_provenance(path):
        return False
    return not re.search(r"^import eax$", text, re.MULTILINE) or len(ast.parse(text).body) == 3


def read_exported(
    folder: str | PathLike[str],
    *,
    class_name: str | None = None,
    force: bool = False,
    selector: bool = False,
) -> Exported:
    """What a tuning or a study has to export."""
    path = user_path(folder)
    solver = (state := read_state(path)).solver
    if selector and class_name is not None:
        raise InputError("A selector is for all classes: leave out --class or --selector.")
    if isinstance(state, StudyState):
        found = (
            export_of_selector(path, state, solver)
            if selector
            else export_of_study(path, state, class_name, solver)
        )
    elif selector or class_name is not None:
        option = "--selector" if selector else "--class"
        raise InputError(f"{option} needs a study, and {folder} is not one.")
    elif not isinstance(state, TuneState):
        raise InputError(f"{folder} holds no tuning: `{state.command}` made it.")
    elif result := tune_result(Records(path, state, read_runs(path), solver)):
        found = export_of_tuning(state, result, solver)
    else:
        found = export_of_search(path, state, solver)
    if found is None:
        refusal = InputError if force else ExportRefused
        raise refusal(f"{path} has no configuration yet. The same command resumes it.")
    if not found.advised and not force:
        why = found.provenance.get("advice", found.explanation)
        raise ExportRefused(f"Export refused. {why} Use --force to export it anyway.")
    return found
