"""The file of a batch's results: a table, JSON lines, or labelled lines for learned solvers."""

import csv
import io
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from eax.errors import InputError
from eax.formats.files import write_bytes
from eax.formats.tours.files import as_text
from eax.problem.instance import Instance
from eax.problem.metrics import ON_THE_GLOBE
from eaxtune.batch.ledger import Record
from eaxtune.instances.batches import Item
from eaxtune.store.jsontext import to_json

LINES = ".txt"
_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_COLUMNS = (
    *("instance", "source", "cities", "length", "bound", "gap", "proved", "given_length"),
    *("seconds", "stopped", "error", "tour"),
)


def check_suffix(path: Path) -> None:
    """Before the work."""
    if path.suffix.lower() not in (*_SEPARATORS, ".jsonl", LINES):
        raise InputError(
            f"--to {path}: The name must end in .csv or .tsv for a table, .jsonl for JSON, "
            "or .txt for an instance and its tour a line."
        )


def write_results(path: Path, records: Iterable[Record]) -> None:
    """One record at a time, and in place of an older file only when all are written."""
    suffix = path.suffix.lower()
    if suffix == LINES:
        lines: Iterable[str] = (each["line"] + "\n" for each in records if each["error"] is None)
    elif suffix in _SEPARATORS:
        lines = _table(records, _SEPARATORS[suffix])
    else:
        lines = (to_json(each, indent=None) + "\n" for each in records)
    write_bytes(path, (line.encode(errors="backslashreplace") for line in lines))


def labelled_line(item: Item, instance: Instance, record: Record) -> str:
    """The instance's numbers, `output`, and its rows from 1. A closed tour begins and ends at 1."""
    if isinstance(item.data, str):
        words = item.data.partition("output")[0].split()
    elif isinstance(item.data, np.ndarray):
        words = list(map(str, item.data.ravel()))
    else:
        data = instance.points if instance.matrix is None else instance.matrix
        assert data is not None
        values = data / (1 if instance.metric in ON_THE_GLOBE else instance.scale)
        if instance.no_road is not None:
            values[data >= instance.no_road] = np.inf
        words = [f"{value:.15g}" for value in values.ravel().tolist()]
    rows = {label: row for row, label in enumerate(instance.labels.tolist(), 1)}
    tour = [rows[label] for label in record["tour"]]
    if not record["open"]:
        tour = tour[tour.index(1) :] + tour[: tour.index(1) + 1]
    return " ".join([*words, "output", *map(str, tour)])


def _table(records: Iterable[Record], separator: str) -> Iterator[str]:
    yield separator.join(_COLUMNS) + "\n"
    for record in records:
        ids, numbers = record.get("tour_ids"), record.get("tour", ())
        cells = record | {"tour": " -> ".join(ids) if ids else " ".join(map(str, numbers))}
        row = [
            as_text(each) if isinstance(each, str) else each for each in map(cells.get, _COLUMNS)
        ]
        csv.writer(text := io.StringIO(), delimiter=separator, lineterminator="\n").writerow(row)
        yield text.getvalue()
