"""Reading and writing TSPLIB instances of TYPE TSP."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError, did_you_mean
from eax.formats.numbers import parse_numbers
from eax.formats.sections import Document, split_document
from eax.formats.text import PathName, blaming, error_at, one_line, quoted, warn_about, write_text
from eax.formats.weights import read_weights
from eax.problem.instance import Instance
from eax.problem.limits import MAX_CITIES, check_cities
from eax.problem.metrics import axes_of, metric_named
from eax.problem.scaling import is_whole, typical_gap

_SECTIONS = (
    "NODE_COORD_SECTION",
    "EDGE_WEIGHT_SECTION",
    "DISPLAY_DATA_SECTION",
    "CLUSTER_MEMBERSHIP_SECTION",
    "TOUR_SECTION",
)
_CONSTRAINTS = ("FIXED_EDGES_SECTION", "EDGE_DATA_SECTION", "DEMAND_SECTION", "DEPOT_SECTION")
_RUINOUS_GAP = 3


def parse_tsplib(
    text: str, path: PathName, *, name: str, metric: str | None, scale: float | None
) -> Instance:
    """The instance in `text`, called `name` unless it has a NAME."""
    document = split_document(text, path)
    _check_problem(document)
    if "NAME" in document.keys:
        name = one_line(document.keys["NAME"].text)[:200] or name
    metric = _metric(document, metric)
    if (cities := document.dimension()) is not None:
        with blaming(path, document.line("DIMENSION")):
            check_cities(cities, matrix=metric == "EXPLICIT")
    if metric == "EXPLICIT":
        return replace(read_weights(document, scale), name=name, display=_display(document))
    labels, points = _cities(document, "NODE_COORD_SECTION", axes_of(metric))
    with blaming(path):
        instance = Instance.from_points(points, metric, 1 if scale is None else scale, name)
    if scale is None and metric != "GEO":
        _warn_if_rounding_ruins(points, path)
    return replace(instance, labels=labels)


def write_instance(path: PathName, instance: Instance, comment: str = "") -> None:
    """Write a TSPLIB file with the instance's distances in solver units, to the last bit."""
    lines = [f"NAME : {one_line(instance.name)}"]
    if comment:
        lines.append(f"COMMENT : {one_line(comment)}")
    if instance.scale != 1:
        lines.append(f"COMMENT : scaled by {instance.scale:g}")
    lines += ["TYPE : TSP", f"DIMENSION : {instance.cities}"]
    lines.append(f"EDGE_WEIGHT_TYPE : {instance.metric}")
    if instance.matrix is not None:
        lines += ["EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION"]
        lines += [" ".join(map(str, row.tolist())) for row in instance.matrix]
    drawn = {"NODE_COORD_SECTION": instance.points, "DISPLAY_DATA_SECTION": instance.display}
    for section, points in drawn.items():
        if points is not None:
            lines.append(section)
            for label, point in zip(instance.labels.tolist(), points.tolist(), strict=True):
                lines.append(" ".join(repr(value).removesuffix(".0") for value in (label, *point)))
    write_text(path, "\n".join([*lines, "EOF", ""]))


def _check_problem(document: Document) -> None:
    kind = document.word("TYPE") or "TSP"
    if kind not in ("TSP", "STSP"):
        cause = f"TYPE is {quoted(kind)}, but only symmetric TSP instances are supported."
        if kind == "TOUR":
            cause = "TYPE is TOUR: this is a tour, not an instance."
        raise error_at(document.path, document.line("TYPE"), cause)
    for section, entry in document.sections.items():
        if section in _CONSTRAINTS:
            cause = f"{section} is not supported, and ignoring it would solve another problem."
            raise error_at(document.path, entry.line, cause)
        if section not in _SECTIONS:
            cause = f"Unknown section {quoted(section)}. {did_you_mean(section[:40], _SECTIONS)}"
            raise error_at(document.path, entry.line, cause)


def _metric(document: Document, override: str | None) -> str:
    stated = document.word("EDGE_WEIGHT_TYPE")
    if override is not None:
        with blaming(document.path):
            return metric_named(override, axes_of(stated or ""))
    if stated is not None:
        with blaming(document.path, document.line("EDGE_WEIGHT_TYPE")):
            return metric_named(stated)
    if "EDGE_WEIGHT_SECTION" in document.sections:
        return "EXPLICIT"
    if "NODE_COORD_SECTION" in document.sections:
        warn_about(document.path, "There is no EDGE_WEIGHT_TYPE; assuming EUC_2D.")
    return "EUC_2D"


def _cities(
    document: Document, section: str, axes: int
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The city numbers and the coordinates in a section."""
    path, stated = document.path, document.dimension()
    if section not in document.sections:
        raise error_at(path, None, f"There is no {section}.")
    lines: list[int] = []
    cells: list[str] = []
    for line, words in document.sections[section].rows():
        if words == ["-1"]:
            continue
        if len(words) != axes + 1:
            cause = f"Expected a city number and {axes} coordinates, not {quoted(' '.join(words))}."
            raise error_at(path, line, cause)
        if len(lines) == (stated or MAX_CITIES):
            limit = f"DIMENSION says ({stated})" if stated else f"the limit of {MAX_CITIES:,}"
            raise error_at(path, line, f"There are more cities than {limit}.")
        lines.append(line)
        cells += words
    if len(lines) < (stated or 1):
        expected = f", but DIMENSION is {stated}" if stated else ""
        cause = f"{section} ends after {len(lines)} cities{expected}."
        raise error_at(path, lines[-1] if lines else document.line(section), cause)
    table = parse_numbers(cells, path, lambda index: lines[index // (axes + 1)])
    table = table.reshape(-1, axes + 1)
    return _labels(table[:, 0], lines, path), table[:, 1:]


def _labels(numbers: NDArray[np.float64], lines: list[int], path: PathName) -> NDArray[np.int64]:
    bad = (numbers != np.rint(numbers)) | (numbers < 0) | (numbers >= 2**53)
    if bad.any():
        row = int(bad.argmax())
        raise error_at(path, lines[row], f"{numbers[row]:g} is not a city number.")
    labels = numbers.astype(np.int64)
    repeated = np.ones(len(labels), dtype=bool)
    repeated[np.unique(labels, return_index=True)[1]] = False
    if repeated.any():
        row = int(repeated.argmax())
        raise error_at(path, lines[row], f"City {labels[row]} appears twice.")
    return labels


def _display(document: Document) -> NDArray[np.float64] | None:
    """Where to draw a matrix's cities. A fault here costs the picture, not the instance."""
    for section in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        if section in document.sections:
            try:
                labels, points = _cities(document, section, 2)
            except InputError as error:
                warn_about(document.path, f"The display coordinates are ignored. {error}")
                return None
            return points[np.argsort(labels)]
    return None


def _warn_if_rounding_ruins(points: NDArray[np.float64], path: PathName) -> None:
    if not is_whole(points) and (gap := typical_gap(points)) < _RUINOUS_GAP:
        warn_about(
            path,
            f"Neighbouring cities are about {gap:.2g} apart, and TSPLIB rounds every distance to "
            "a whole number. Give a scale, such as 1e6, to keep the decimals.",
        )
