"""Files as people have them: TSPLIB, tables of points or distances, arrays, tours and TOML."""

from dataclasses import replace
from pathlib import Path

from eax.formats.arrays import is_array, parse_array
from eax.formats.decoding import decode
from eax.formats.foreign import foreign_form
from eax.formats.source import Source
from eax.formats.tables.asides import without_asides
from eax.formats.tables.matrix_shapes import find_matrix
from eax.formats.tables.matrix_tables import parse_matrix
from eax.formats.tables.points import parse_points
from eax.formats.tables.road_lists import find_road_header, parse_roads
from eax.formats.tables.rows import Row, split_table, without_brackets
from eax.formats.text import PathName, base_name, blaming, error_at, read_content
from eax.formats.tsplib.instances import parse_tsplib
from eax.formats.tsplib.sections import looks_like_tsplib
from eax.problem.instance import Instance
from eax.problem.metrics import metric_named


def read(path: PathName, *, metric: str | None = None, scale: float | None = None) -> Instance:
    """The instance in a TSPLIB, CSV or `.npy` file, which may be compressed.

    The content decides which. `metric` and `scale` override the file's rule. See docs/instances.md.
    """
    return read_source(path, metric=metric, scale=scale).instance


def read_source(path: PathName, *, metric: str | None = None, scale: float | None = None) -> Source:
    """Like `read`, but a table of points keeps its rows."""
    content = read_content(path)
    name = base_name(Path(path))
    with blaming(path):
        if metric is not None and metric_named(metric) == "EXPLICIT":
            metric = "EXPLICIT"
    if is_array(content):
        return Source(replace(parse_array(content, path, metric, scale), name=name))
    with blaming(path):
        text, plain_utf8 = decode(content)
    del content  # a matrix may take gigabytes
    if not text or text.isspace():
        raise error_at(path, None, "The file is empty.")
    if looks_like_tsplib(text):
        return Source(parse_tsplib(text, path, name=name, metric=metric, scale=scale))
    if form := foreign_form(text):
        raise error_at(path, None, form)
    instance, sheet = _parse_table(text, path, metric, scale)
    return Source(replace(instance, name=name), sheet and sheet._replace(plain_utf8=plain_utf8))


def holds_distances(rows: list[Row]) -> bool:
    """Whether all the `rows` of a table are a distance matrix or a list of roads."""
    return find_road_header(rows) is not None or find_matrix(rows) is not None


def _parse_table(text: str, path: PathName, metric: str | None, scale: float | None) -> Source:
    table = split_table(without_brackets(text), path, numbers=2)
    table = table._replace(rows=without_asides(table.rows, path))
    if metric in (None, "EXPLICIT"):
        instance = parse_roads(table, path, scale)
        if instance := instance or parse_matrix(table, path, scale, certain=metric is not None):
            return Source(instance)
    return parse_points(table, path, metric, scale)
