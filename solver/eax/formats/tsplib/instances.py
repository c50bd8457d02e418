"""Reading and writing TSPLIB instances of TYPE TSP and ATSP."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError, did_you_mean
from eax.formats.numbers import is_number, parse_numbers
from eax.formats.text import LineError, PathName, at_line, one_line, quoted, write_text
from eax.formats.tsplib.form import in_tsplib_form
from eax.formats.tsplib.sections import Document, split_document
from eax.formats.tsplib.weights import read_weights
from eax.problem.blame import warn
from eax.problem.instance import Instance, instance_of_points
from eax.problem.limits import MAX_CITIES, check_cities
from eax.problem.metrics import axes_of, metric_named
from eax.problem.scaling import rounds_to_nothing

_SECTIONS = (
    "NODE_COORD_SECTION",
    "EDGE_WEIGHT_SECTION",
    "DISPLAY_DATA_SECTION",
    "CLUSTER_MEMBERSHIP_SECTION",
    "TOUR_SECTION",
    "FIXED_EDGES_SECTION",
)
_CONSTRAINTS = ("EDGE_DATA_SECTION", "DEMAND_SECTION", "DEPOT_SECTION")


def parse_tsplib(text: str, *, name: str, metric: str | None, scale: float | None) -> Instance:
    """The instance in `text`, called `name` unless it has a NAME."""
    document = split_document(text)
    _check_problem(document)
    if "NAME" in document.keys:
        name = one_line(document.keys["NAME"].text)[:200] or name
    metric = _metric(document, metric)
    if (cities := document.dimension()) is not None:
        with at_line(document.line("DIMENSION")):
            check_cities(cities, matrix=metric == "EXPLICIT")
    if metric == "EXPLICIT":
        instance = _with_places(read_weights(document, scale), document)
    else:
        instance = _from_coordinates(document, metric, scale)
    return _with_fixed_edges(replace(instance, name=name), document)


def write_instance(path: PathName, instance: Instance, comment: str = "") -> None:
    """Write the file of `tsplib_text`."""
    write_text(path, tsplib_text(instance, comment))


def tsplib_text(instance: Instance, comment: str = "") -> str:
    """A TSPLIB file with the instance's distances in solver units, to the last bit.

    What the format cannot say is written as a matrix: see `in_tsplib_form`.
    """
    instance = in_tsplib_form(instance)
    lines = [f"NAME : {one_line(instance.name)}"]
    if comment:
        lines.append(f"COMMENT : {one_line(comment)}")
    if instance.scale != 1:
        lines.append(f"COMMENT : scaled by {instance.scale:g}")
    lines.append(f"TYPE : {'ATSP' if instance.asymmetric else 'TSP'}")
    lines += [f"DIMENSION : {instance.cities}", f"EDGE_WEIGHT_TYPE : {instance.metric}"]
    if instance.display is not None:
        lines.append("DISPLAY_DATA_TYPE : TWOD_DISPLAY")
    if instance.matrix is not None:
        lines += ["EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION"]
        lines += [" ".join(map(str, row.tolist())) for row in instance.matrix]
    drawn = {"NODE_COORD_SECTION": instance.points, "DISPLAY_DATA_SECTION": instance.display}
    for section, points in drawn.items():
        if points is not None:
            lines.append(section)
            for label, point in zip(instance.labels.tolist(), points.tolist(), strict=True):
                lines.append(" ".join(repr(value).removesuffix(".0") for value in (label, *point)))
    if len(instance.fixed_edges):
        pairs = instance.labels[instance.fixed_edges].tolist()
        lines += ["FIXED_EDGES_SECTION", *(f"{start} {end}" for start, end in pairs), "-1"]
    return "\n".join([*lines, "EOF", ""])


def _check_problem(document: Document) -> None:
    kind = document.word("TYPE") or "TSP"
    if kind not in ("TSP", "STSP", "ATSP"):
        cause = f"TYPE is {quoted(kind)}, but only TSP and ATSP instances are supported."
        if kind == "TOUR":
            cause = "TYPE is TOUR: this is a tour, not an instance."
        raise LineError(document.line("TYPE"), cause)
    for section, entry in document.sections.items():
        if section in _CONSTRAINTS:
            cause = f"{section} is not supported, and ignoring it would solve another problem."
            raise LineError(entry.line, cause)
        if section not in _SECTIONS:
            cause = f"Unknown section {quoted(section)}. {did_you_mean(section[:40], _SECTIONS)}"
            raise LineError(entry.line, cause)


def _metric(document: Document, override: str | None) -> str:
    stated = document.word("EDGE_WEIGHT_TYPE")
    if override is not None:
        return metric_named(override, axes_of(stated or ""))
    if stated is not None:
        with at_line(document.line("EDGE_WEIGHT_TYPE")):
            return metric_named(stated)
    if "EDGE_WEIGHT_SECTION" in document.sections:
        return "EXPLICIT"
    if "NODE_COORD_SECTION" in document.sections:
        cause = "There is no EDGE_WEIGHT_TYPE. Add one, or give a --metric such as EUC_2D or GEO."
        raise InputError(cause)
    return "EUC_2D"


def _from_coordinates(document: Document, metric: str, scale: float | None) -> Instance:
    """The file's own rounding defines its lengths, unless that leaves nothing of them."""
    labels, points, ids = _cities(document, "NODE_COORD_SECTION", axes_of(metric))
    own_rounding = scale is None and not rounds_to_nothing(points, metric)
    instance = instance_of_points(points, metric, 1 if own_rounding else scale)
    if own_rounding:
        return replace(instance, labels=labels, ids=ids, edge_error=0.0)
    if scale is None:
        warn(
            f"TSPLIB's rounding would leave nothing of these distances, so they are scaled by "
            f"{instance.scale:g}. --scale 1 keeps that rounding."
        )
    return replace(instance, labels=labels, ids=ids)


def _with_fixed_edges(instance: Instance, document: Document) -> Instance:
    section = document.sections.get("FIXED_EDGES_SECTION")
    if section is None:
        return instance
    numbers = section.numbers()
    listed = len(numbers)
    while listed and numbers[listed - 1] == -1:
        listed -= 1
    if len(unknown := np.flatnonzero(~np.isin(numbers[:listed], instance.labels))):
        cause = f"A fixed edge names the city {numbers[unknown[0]]:.15g}, which is not in the file."
        raise LineError(section.line_of(unknown[0]), cause)
    if listed % 2:
        cause = "FIXED_EDGES_SECTION lists pairs of cities, but the last city has no partner."
        raise LineError(section.line_of(listed - 1), cause)
    with at_line(section.line):
        return instance.with_fixed_edges(numbers[:listed].reshape(-1, 2), by_label=True)


def _cities(
    document: Document, section: str, axes: int
) -> tuple[NDArray[np.int64], NDArray[np.float64], tuple[str, ...] | None]:
    """The city numbers and the coordinates in a section, and the names that may follow them."""
    stated = document.dimension()
    if section not in document.sections:
        raise InputError(f"There is no {section}.")
    lines: list[int] = []
    cells: list[str] = []
    names: list[str] = []
    for line, words in document.sections[section].rows():
        if words == ["-1"]:
            continue
        name = " ".join(words[axes + 1 :])
        if len(words) <= axes or (name and is_number(name)):
            cause = f"Expected a city number and {axes} coordinates, not {quoted(' '.join(words))}."
            raise LineError(line, cause)
        if len(lines) == (stated or MAX_CITIES):
            limit = f"DIMENSION says ({stated})" if stated else f"the limit of {MAX_CITIES:,}"
            raise LineError(line, f"There are more cities than {limit}.")
        lines.append(line)
        cells += words[: axes + 1]
        names.append(name.strip('"') or words[0])
    if len(lines) < (stated or 1):
        expected = f", but DIMENSION is {stated}" if stated else ""
        cause = f"{section} ends after {len(lines)} cities{expected}."
        raise LineError(lines[-1] if lines else document.line(section), cause)
    table = parse_numbers(cells, lambda index: lines[index // (axes + 1)], decimal=".")
    table = table.reshape(-1, axes + 1)
    ids = None if names == cells[:: axes + 1] else tuple(names)
    return _labels(table[:, 0], lines), table[:, 1:], ids


def _labels(numbers: NDArray[np.float64], lines: list[int]) -> NDArray[np.int64]:
    bad = (numbers != np.rint(numbers)) | (numbers < 0) | (numbers >= 2**53)
    if bad.any():
        row = int(bad.argmax())
        raise LineError(lines[row], f"{numbers[row]:g} is not a city number.")
    labels = numbers.astype(np.int64)
    repeated = np.ones(len(labels), dtype=bool)
    repeated[np.unique(labels, return_index=True)[1]] = False
    if repeated.any():
        row = int(repeated.argmax())
        raise LineError(lines[row], f"City {labels[row]} appears twice.")
    return labels


def _with_places(instance: Instance, document: Document) -> Instance:
    """A matrix's cities with their numbers, names and where to draw them.

    Numbers from 1 or 0 give the matrix's rows; others stand in its order. A fault here costs the
    picture, not the instance.
    """
    for section in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        if section in document.sections:
            try:
                labels, points, ids = _cities(document, section, 2)
            except InputError as error:
                warn(f"The display coordinates are ignored. {error}")
                break
            counts = labels.max() <= len(labels)
            order = np.argsort(labels) if counts else np.arange(len(labels))
            ids = ids and tuple(ids[row] for row in order)
            return replace(instance, labels=labels[order], ids=ids, display=points[order])
    return instance
