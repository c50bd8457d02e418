"""The grammar that TSPLIB instances and tours share: `KEY : value` lines and data sections."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.formats.numbers import parse_numbers
from eax.formats.text import LineError, quoted

_KEYS = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_NOTES = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE")
_WORDS = re.compile(r"^[^\S\n]*+(?!nan\b|inf\b)([a-z][\w-]*+)([^\n]*+)", re.M | re.I)
_REMARK = re.compile(r"#[^\n]*")
_SIGN = re.compile(
    r"^[^\S\n]*+(?:(?:NODE_COORD|EDGE_WEIGHT|TOUR)_SECTION|EDGE_WEIGHT_TYPE|DIMENSION *+:)",
    re.M | re.I,
)
_CHUNK = 2**22
_MAX_TEXT_LINES = 100_000


class Passage(NamedTuple):
    """A key's value or a section's data, and the line where it starts."""

    text: str
    line: int

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The number and the words of each line that has any."""
        for number, line in enumerate(self.text.split("\n"), self.line):
            if words := line.split():
                yield number, words

    def line_of(self, index: int) -> int:
        """The line of the word at `index`, or of the last word."""
        line = self.line
        for line, words in self.rows():  # noqa: B007
            if (index := index - len(words)) < 0:
                break
        return line

    def numbers(self) -> NDArray[np.float64]:
        """All words as numbers. It goes in pieces, as words take far more memory than numbers."""
        pieces, start, line = [np.empty(0)], 0, self.line
        while start < len(self.text):
            end = self.text.find("\n", start + _CHUNK) + 1 or len(self.text)
            piece = Passage(self.text[start:end], line)
            words = piece.text.split()
            pieces.append(parse_numbers(words, piece.line_of, decimal=".", finite=False))
            start, line = end, line + piece.text.count("\n")
        return np.concatenate(pieces)


@dataclass
class Document:
    """A TSPLIB file, split up. Keys and sections are in upper case."""

    keys: dict[str, Passage] = field(default_factory=dict)
    sections: dict[str, Passage] = field(default_factory=dict)

    def word(self, key: str) -> str | None:
        """The first word of a key's value: `TSP` from `TSP (M. Hofmeister)`."""
        words = self.keys[key].text.split(maxsplit=1) if key in self.keys else []
        return words[0].strip("\"',;").upper() if words else None

    def line(self, name: str) -> int | None:
        """Where a key or a section stands."""
        entry = self.keys.get(name) or self.sections.get(name)
        return entry.line if entry else None

    def dimension(self) -> int | None:
        """The number of cities that the header announces."""
        if (word := self.word("DIMENSION")) is None:
            return None
        if not re.fullmatch(r"\+?\d{1,30}(\.0{0,2})?", word):
            cause = f"DIMENSION must be a whole number of cities, not {quoted(word)}."
            raise LineError(self.line("DIMENSION"), cause)
        return int(word.partition(".")[0])


def looks_like_tsplib(text: str) -> bool:
    """Whether the start of `text` has a keyword that only TSPLIB files have."""
    return _SIGN.search(text, 0, _CHUNK) is not None


def split_document(text: str) -> Document:
    """Split `text` at its keywords. Free text is passed over in the header, never among data."""
    document = Document()
    section, start, line = None, 0, 1
    for count, match in enumerate(_WORDS.finditer(text)):
        if count == _MAX_TEXT_LINES:
            raise LineError(line, f"There are over {count:,} lines of text among the data.")
        _close(document, section, Passage(text[start : match.start()], line))
        line += text.count("\n", start, match.start())
        key, value = match[1].upper(), match[2].strip().lstrip(":=").strip()
        if key == "EOF":
            if looks_like_tsplib(text[match.end() :]):
                raise LineError(line, "More TSPLIB data follows EOF. Give each its own file.")
            return document
        if key.endswith("_SECTION"):
            section, start = key, match.end() - len(match[2].lstrip().lstrip(":"))
            continue
        if section and key not in (*_KEYS, *_NOTES):
            raise LineError(line, f"Expected numbers in {section}, not {quoted(match[0])}.")
        _add_key(document, key, Passage(value, line))
        section, start = None, match.end()
    _close(document, section, Passage(text[start:], line))
    return document


def _close(document: Document, section: str | None, data: Passage) -> None:
    if section in document.sections:
        raise LineError(data.line, f"{section} appears twice.")
    if section:
        document.sections[section] = Passage(_REMARK.sub("", data.text), data.line)


def _add_key(document: Document, key: str, entry: Passage) -> None:
    first = document.keys.setdefault(key, entry)
    if key in _KEYS and first.text != entry.text:
        cause = f"{key} was already set to {quoted(first.text)} in line {first.line}."
        raise LineError(entry.line, cause)
