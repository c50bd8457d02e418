"""Tables of optimal lengths, and files that hold a single one."""

import re
from typing import NamedTuple, cast, get_args

from eax.errors import did_you_mean
from eax.formats.numbers import is_number, parse_numbers
from eax.formats.tables.rows import Row, is_remark, split_table
from eax.formats.text import PathName, blaming, error_at, quoted, read_text
from eax.problem.limits import MAX_SETTINGS_BYTES
from eax.problem.titles import column_name
from eaxtune.instances.member import Target, TargetKind
from eaxtune.instances.optima_headers import LENGTH_COLUMNS, NAME_COLUMNS, OTHER_COLUMNS

_UNKNOWN = ("", "-", "\u2013", "\u2014", "?", "na", "n/a", "#n/a", "nan", "none", "null", "unknown")
_REMARK = re.compile(r"(?<=\d) +(?:# .*|\([\w ]*\) *)$", re.MULTILINE)
_BOUNDS = re.compile(r"\[ *[\d.]+ *[,;] *([\d.]+) *\]")
_STAR = re.compile(r"(?<=\d)\*")
_SHORTENED = re.compile(r"\d[.,](\d+)E\+(\d+)")


class Optimum(NamedTuple):
    """A row of a table. With a hash, it applies to that content under any name."""

    name: str
    hash: str
    target: Target


class Layout(NamedTuple):
    """How a table's text is laid out."""

    separator: str
    decimal: str | None
    header: Row | None
    columns: dict[str, int]
    """The places of `name` and `length`, and perhaps of `hash` and `kind`."""
    rows: list[Row]


def read_optima(path: PathName) -> list[Optimum]:
    """The rows that give a length. An instance may not have two different ones."""
    return parse_optima(read_text(path, limit=MAX_SETTINGS_BYTES), path)


def layout_of(text: str, path: PathName) -> Layout:
    """The header is None unless it names the columns."""
    text = _without_notes(text, path)
    with blaming(path):
        table = split_table(text, more_separators=":=")
    return Layout(table.separator, table.decimal, *_header_columns_and_rows(table.rows, path))


def parse_optima(text: str, path: PathName) -> list[Optimum]:
    """As `read_optima`, from the file's text."""
    _, decimal, _, columns, rows = layout_of(text, path)
    rows = [row for row in rows if row.cell(columns["length"]).lower() not in _UNKNOWN]
    cells = [row.cell(columns["length"]) for row in rows]
    _refuse_shortened(rows, cells, path)
    with blaming(path):
        lengths = parse_numbers(cells, lambda index: rows[index].line, decimal=decimal)
    optima: dict[str, Optimum] = {}
    for row, length in zip(rows, lengths.tolist(), strict=True):
        cell = {key: row.cell(column) for key, column in columns.items()}
        kind = _kind(cell.get("kind") or "table", path, row.line)
        target = Target(_checked(length, path, row.line), kind, f"{path}, line {row.line}")
        optimum = Optimum(cell["name"].rstrip(": "), cell.get("hash", ""), target)
        if not optimum.name and not optimum.hash:
            raise error_at(path, row.line, "The instance's name is missing.")
        first = optima.setdefault(optimum.hash or optimum.name, optimum).target
        if first.length != length:
            cause = f"{quoted(optimum.name)} already has the length {first.length}."
            raise error_at(path, row.line, cause)
    return list(optima.values())


def read_length(path: PathName) -> int | float:
    """The one number in a file, such as `23345321.00` or `Optimal length: 7542`."""
    lines = enumerate(read_text(path, limit=MAX_SETTINGS_BYTES).split("\n"), 1)
    cells = [(line, re.split(r"[:=]", text.partition("#")[0])[-1]) for line, text in lines]
    cells = [(line, cell.strip('" \t;,')) for line, cell in cells if re.search(r"\d", cell)]
    if len(cells) != 1:
        raise error_at(path, None, "Expected one number, the optimal length.")
    line, cell = cells[0]
    with blaming(path):
        length = float(parse_numbers([cell], lambda _: line)[0])
    return _checked(length, path, line)


def _without_notes(text: str, path: PathName) -> str:
    """Without remarks and stars after a length. Of two bounds, the upper one is a tour's."""
    if re.match(r'\s*[\[{].*".*:.*,.*:', text):
        raise error_at(path, None, "JSON is not read. Write rows such as 'berlin52,7542'.")
    return _STAR.sub("", _REMARK.sub("", _BOUNDS.sub(r"\1", text)))


def _refuse_shortened(rows: list[Row], cells: list[str], path: PathName) -> None:
    for row, cell in zip(rows, cells, strict=True):
        if (parts := _SHORTENED.fullmatch(cell)) and len(parts[1]) < int(parts[2][:9]):
            advice = "Format the column as whole numbers, and save it again."
            raise error_at(path, row.line, f"A spreadsheet cut digits off {quoted(cell)}. {advice}")


def _header_columns_and_rows(
    rows: list[Row], path: PathName
) -> tuple[Row | None, dict[str, int], list[Row]]:
    for index, row in enumerate(rows[:100]):
        columns = _named_columns(row)
        if "name" in columns and "length" in columns:
            data = _data(rows[index + 1 :], columns["length"])
            data = [each for each in data if each.cells != row.cells]  # tables that were joined
            _check_widths(data, len(row.cells), path)
            return row, columns, data
    rows = _data(rows, 1)
    if rows and rows[0].cells == ["", "0"]:  # what pandas writes over a series without a name
        rows = rows[1:]
    start = next((i for i, row in enumerate(rows) if re.match(r"[-+.\d]", row.cell(1))), None)
    if start is None:
        raise error_at(path, None, "Expected rows of a name and a length, as in 'berlin52,7542'.")
    _check_widths(rows[start:], 2, path)
    if start and column_name(title := rows[start - 1].cell(1)) in OTHER_COLUMNS:
        cause = f"The column {quoted(title)} holds no lengths. Add one that is called 'length'."
        raise error_at(path, rows[start - 1].line, cause)
    return None, {"name": 0, "length": 1}, rows[start:]


def _data(rows: list[Row], length_column: int) -> list[Row]:
    """Without remarks. A name may begin with `#` too, as in `#1 North Gate,7542`."""
    return [
        row
        for row in rows
        if not is_remark(row)
        or (re.match(r"#\d", row.cells[0]) and is_number(row.cell(length_column)))
    ]


def _named_columns(row: Row) -> dict[str, int]:
    names = list(map(column_name, row.cells[:100]))
    wanted = {"name": NAME_COLUMNS, "length": LENGTH_COLUMNS, "hash": ("hash",)}
    if "hash" in names and "kind" in names[names.index("hash") :]:  # or it means something else
        wanted["kind"] = ("kind",)
    return {
        key: names.index(found[0])
        for key, spellings in wanted.items()
        if (found := [name for name in spellings if name in names])
    }


def _check_widths(rows: list[Row], width: int, path: PathName) -> None:
    for row in rows:
        if any(map(is_number, row.cells[width:])):
            cause = (
                "It is unclear which number is the length. Name the columns in a header, such as "
                "'instance,cities,length', and write numbers without commas."
            )
            raise error_at(path, row.line, cause)


def _kind(word: str, path: PathName, line: int) -> TargetKind:
    if word not in (kinds := get_args(TargetKind)):
        raise error_at(path, line, f"Unknown kind {quoted(word)}. {did_you_mean(word[:40], kinds)}")
    return cast(TargetKind, word)


def _checked(length: float, path: PathName, line: int) -> int | float:
    if length < 0:
        raise error_at(path, line, f"A length cannot be negative, but this is {length:g}.")
    return int(length) if length.is_integer() else length
