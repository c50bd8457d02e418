"""Files as people have them: TSPLIB, tables of points or distances, arrays, tours and TOML."""

import re
from dataclasses import replace
from pathlib import Path

from eax.errors import InputError
from eax.formats.arrays import instance_of_array, is_array, load_array
from eax.formats.files import read_bytes
from eax.formats.foreign import foreign_form
from eax.formats.json_files import parse_json
from eax.formats.source import Source
from eax.formats.tables.asides import without_asides
from eax.formats.tables.matrix_shapes import find_matrix
from eax.formats.tables.matrix_tables import parse_matrix
from eax.formats.tables.points import parse_points
from eax.formats.tables.road_lists import find_roads, parse_roads
from eax.formats.tables.rows import Table, split_table, without_brackets
from eax.formats.text import LineError, PathName, base_name, blaming, decode
from eax.formats.tsplib.instances import parse_tsplib
from eax.formats.tsplib.sections import looks_like_tsplib
from eax.problem.instance import Instance
from eax.problem.metrics import is_metric


def read(path: PathName, *, metric: str | None = None, scale: float | None = None) -> Instance:
    """The instance in a TSPLIB, CSV, JSON or `.npy` file, which may be compressed.

    The content decides which. `metric` and `scale` override the file's rule. Where a file gives
    several lengths for each road, `metric` is the title of one. See docs/instances.md.
    """
    return read_source(path, metric=metric, scale=scale).instance


def read_source(path: PathName, *, metric: str | None = None, scale: float | None = None) -> Source:
    """Like `read`, but a table of points keeps its rows."""
    with blaming(path):
        return parse_source(read_bytes(path), base_name(Path(path)), metric, scale)


def parse_source(content: bytes, name: str, metric: str | None, scale: float | None) -> Source:
    """Like `read_source`, from a file's unpacked bytes. Errors do not name the file."""
    if is_array(content):
        return Source(replace(instance_of_array(load_array(content), metric, scale), name=name))
    text, plain_utf8 = decode(content)
    del content  # a matrix may take gigabytes
    if not text or text.isspace():
        raise InputError("The file is empty.")
    if re.match(r'[\s\[]*\{\s*"', text):
        return Source(replace(parse_json(text, metric, scale), name=name))
    if looks_like_tsplib(text):
        return Source(parse_tsplib(text, name=name, metric=metric, scale=scale))
    if form := foreign_form(text):
        raise InputError(form)
    table = split_table(without_brackets(text))
    del text
    instance, sheet = _parse_table(without_asides(table), metric, scale)
    return Source(replace(instance, name=name), sheet and sheet._replace(plain_utf8=plain_utf8))


def _parse_table(table: Table, metric: str | None, scale: float | None) -> Source:
    certain = is_metric(metric, "EXPLICIT")
    if (metric is None or certain) and (grid := find_matrix(table, certain=certain)):
        return Source(parse_matrix(grid, scale, certain=certain))
    if roads := find_roads(table, certain=certain):
        return Source(parse_roads(roads, None if certain else metric, scale))
    if certain:
        cause = f"A matrix of {len(table)} rows needs as many numbers in each, or one triangle."
        raise LineError(table.line(0) if len(table) else None, cause)
    return parse_points(table, metric, scale)
