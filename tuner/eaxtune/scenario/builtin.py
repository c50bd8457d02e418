"""Where the spaces, scenarios and solver files that ship with eaxtune are."""

from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).resolve().parents[1]


def builtin_folder(kind: Literal["spaces", "scenarios", "solvers"]) -> Path:
    """The checkout's folder in an editable install, and the wheel's copy of it otherwise."""
    packaged = _PACKAGE / "_data" / kind
    return packaged if packaged.is_dir() else _PACKAGE.parents[1] / kind


def builtin_solvers() -> dict[str, Path]:
    """The solver files that ship with eaxtune, by name."""
    return {path.stem: path for path in sorted(builtin_folder("solvers").glob("*.toml"))}


def builtin_spaces() -> dict[str, Path | None]:
    """The spaces that ship with eaxtune, by name. `full` has no file: the solver declares it."""
    files = sorted(builtin_folder("spaces").glob("*.yaml"))
    return {"full": None} | {path.stem: path for path in files}
