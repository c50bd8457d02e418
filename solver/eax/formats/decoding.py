"""Bytes to text. Errors do not name the file."""

import math
import re
from typing import NamedTuple

from eax.errors import InputError

_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]
_ARCHIVES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Decoded(NamedTuple):
    """A file's text, without marks and padding, and with `\\n` at the end of lines."""

    text: str
    plain_utf8: bool
    """The text is ASCII, or was saved as UTF-8 without a BOM."""


def decode(content: bytes) -> Decoded:
    """`content` in the encoding of its BOM, or else in the first that all its bytes are valid in.

    The library would also score a sample for how much it looks like a language. Rows of numbers do
    not, and it then takes valid UTF-8 for another encoding, so the sample is as small as it can be.
    """
    from charset_normalizer import from_bytes

    if content.startswith(_ARCHIVES):
        raise InputError("This is a workbook or an archive. Save it as CSV, or unpack it.")
    match = from_bytes(
        content,
        steps=1,
        chunk_size=1,
        threshold=math.inf,
        cp_isolation=_ENCODINGS,
        preemptive_behaviour=False,
    ).best()
    if match is None or "\0\0" in (text := str(match).rstrip("\x1a\0")):
        raise InputError("This is not a text file.")
    text = text.replace("\ufeff", "").replace("\0", "")  # UTF-16 without a BOM pads with zeros
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Decoded(_unfenced(text), text.isascii() or (match.encoding == "utf_8" and not match.bom))


def _unfenced(text: str) -> str:
    """Text pasted from a Markdown code block, without the fences. Line numbers stay."""
    if fence := re.match(r"```\w*(?=\n)", text):
        return text[fence.end() :].rstrip().removesuffix("```")
    return text
