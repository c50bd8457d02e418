"""Files as people have them: TSPLIB instances and tours, tables of points, TOML."""

from pathlib import Path

from eax.errors import InputError
from eax.formats.points import parse_points
from eax.formats.sections import looks_like_tsplib
from eax.formats.text import PathName, base_name, read_text
from eax.formats.tsplib import parse_tsplib
from eax.problem.instance import Instance


def read(path: PathName, *, metric: str | None = None, scale: float | None = None) -> Instance:
    """The instance in a TSPLIB or CSV file, which may be compressed. The content decides which.

    `metric` and `scale` override the file's rule. See docs/instances.md.
    """
    text = read_text(path)
    if not text or text.isspace():
        raise InputError(f"{path}: The file is empty.")
    parse = parse_tsplib if looks_like_tsplib(text) else parse_points
    return parse(text, path, name=base_name(Path(path)), metric=metric, scale=scale)
