"""Writing targets into a table, beside whatever it holds already."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path

from eax.errors import InputError
from eax.formats.text import PACKED_SUFFIXES, read_text, write_text
from eax.problem.limits import MAX_SETTINGS_BYTES
from eaxtune.instances.member import Member
from eaxtune.optima.matching import matched_by_name
from eaxtune.optima.tables import Layout, layout_of, parse_optima

_HEADER = "instance,length,hash,kind\n"


def write_optima(path: Path, members: Sequence[Member]) -> None:
    """A new table of the members' targets, tied to their content."""
    write_text(path, _with_targets(_HEADER, members, path))


def add_optima(path: Path, members: Sequence[Member]) -> None:
    """Add the members' targets to a table. Its other rows, columns and remarks stay."""
    write_text(path, _with_targets(_text_of(path), members, path))


def takes_optima(path: Path) -> bool:
    """Whether the file is a table of optima that rows can be added to."""
    layout = layout_of(text := _text_of(path), path)
    parse_optima(text, path)
    return layout.separator in ",;\t: " and path.suffix.lower() not in PACKED_SUFFIXES


def _text_of(path: Path) -> str:
    return read_text(path, limit=MAX_SETTINGS_BYTES).rstrip("\n") + "\n"


def _with_targets(text: str, members: Sequence[Member], path: Path) -> str:
    """A row is changed only if it has the member's hash, and then only to a shorter length."""
    layout, listed = layout_of(text, path), parse_optima(text, path)
    lines = text.split("\n")[:-1]
    columns = _with_hashes(layout, lines)
    added: dict[str, float] = {}
    by_name = matched_by_name(listed, members)
    lengths = {row.hash: row.target.length for row in listed}
    own_rows = {row.cell(columns["hash"]): row for row in layout.rows} if layout.header else {}
    marks = re.findall(r"\d([.,])\d", " ".join(row.cell(columns["length"]) for row in layout.rows))
    decimal = "." if "." in marks else layout.decimal or "."
    for member in members:
        if (target := member.target) is None:
            continue
        if (named := by_name.get(member.hash)) and (
            named.length == target.length or not layout.header
        ):
            continue
        if member.hash in lengths and lengths[member.hash] <= target.length:
            continue
        added[member.hash] = target.length
        values = {
            "length": str(target.length).replace(".", decimal),
            "hash": member.hash,
            "kind": target.kind,
        }
        if row := own_rows.get(member.hash):
            lines[row.line - 1] = _line(row.cells, values, columns, layout.separator)
        else:
            values["name"] = re.sub(r"^(?=[-=+@#])", "./", member.name)  # no formula, no remark
            lines.append(_line([], values, columns, layout.separator))
    merged = "\n".join(lines) + "\n"
    expected = {row.hash or row.name: row.target.length for row in listed} | added
    found = {row.hash or row.name: row.target.length for row in parse_optima(merged, path)}
    if sorted(found.values()) != sorted(expected.values()):
        raise InputError(f"Cannot add rows to {path} in its own form. Choose another name.")
    return merged if merged.isascii() else "\ufeff" + merged  # for spreadsheets


def _with_hashes(layout: Layout, lines: list[str]) -> dict[str, int]:
    """The columns, after a header has gained `hash` and `kind` to the right of every cell."""
    columns, header = dict(layout.columns), layout.header
    if header is not None and "hash" not in columns:
        width = max(len(row.cells) for row in (header, *layout.rows))
        added = ["hash"] if "kind" in map(str.lower, header.cells) else ["hash", "kind"]
        columns |= {name: width + place for place, name in enumerate(added)}
        titles = {name: name for name in added}
        lines[header.line - 1] = _line(header.cells, titles, columns, layout.separator)
    return columns


def _line(
    cells: Sequence[str], values: dict[str, str], columns: dict[str, int], separator: str
) -> str:
    row = dict(enumerate(cells)) | {columns[k]: v for k, v in values.items() if k in columns}
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="")
    writer.writerow(row.get(place, "") for place in range(max(row) + 1))
    return text.getvalue()
