"""Tour files: TSPLIB's, Concorde's, or a bare list of city numbers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eax.formats.sections import Entry, looks_like_tsplib, split_document
from eax.formats.text import PathName, error_at, one_line, read_text, write_text
from eax.problem.instance import Instance


def read_tour(path: PathName, instance: Instance) -> NDArray[np.int64]:
    """The file's first tour as 0-based row numbers.

    It may list the instance's own city numbers, or count the rows from 0 or from 1.
    """
    section = _tour_section(path)
    numbers = section.numbers(path)
    if len(ends := np.flatnonzero(numbers == -1)):
        numbers = numbers[: ends[0]]
    cities = instance.cities
    readings = [numbers]
    if len(numbers) == cities + 1:
        closed, counted = numbers[0] == numbers[-1], numbers[0] == cities
        readings = [numbers[:-1]] * int(closed) + [numbers[1:]] * int(counted)
    for tour in readings:
        for labels in (instance.labels, np.arange(cities), np.arange(1, cities + 1)):
            order = np.argsort(labels)
            if np.array_equal(np.sort(tour), labels[order]):
                return order[np.searchsorted(labels[order], tour)].astype(np.int64)
    index, cause = _first_fault(numbers, instance)
    raise error_at(path, section.line_of(index), cause)


def write_tour(path: PathName, instance: Instance, tour: ArrayLike) -> None:
    """Write a TSPLIB tour file, in the instance's own city numbers."""
    header = [
        f"NAME : {one_line(instance.name)}.tour",
        f"COMMENT : Length = {instance.length(tour)}",
        "TYPE : TOUR",
        f"DIMENSION : {instance.cities}",
        "TOUR_SECTION",
    ]
    labels = instance.labels[np.asarray(tour, dtype=np.int64)].tolist()
    write_text(path, "\n".join([*header, *map(str, labels), "-1", "EOF", ""]))


def _tour_section(path: PathName) -> Entry:
    text = read_text(path)
    section: Entry | None = Entry(text, 1)
    if looks_like_tsplib(text):
        section = split_document(text, path).sections.get("TOUR_SECTION")
    if section is None:
        raise error_at(path, None, "There is no TOUR_SECTION.")
    words = section.text.replace(",", " ").replace(";", " ").rstrip().removesuffix("EOF")
    return Entry(words, section.line)


def _first_fault(numbers: NDArray[np.float64], instance: Instance) -> tuple[int, str]:
    if len(numbers) != instance.cities:
        cause = f"The tour has {len(numbers)} cities, but {instance.name} has {instance.cities}."
        return max(len(numbers) - 1, 0), cause
    unseen = set(instance.labels.tolist())
    index = 0
    while numbers[index] in unseen:
        unseen.remove(numbers[index])
        index += 1
    fault = "appears twice" if numbers[index] in instance.labels else f"is not in {instance.name}"
    return index, f"City {numbers[index]:.15g} {fault}."
