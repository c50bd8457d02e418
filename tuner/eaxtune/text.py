"""Counts and ranges for a sentence."""

from collections.abc import Mapping, Sequence


def counted(count: int, noun: str) -> str:
    """Such as "1 run" and "1,200 runs"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("s") else "s")


def counts_text(counts: Mapping[str, int]) -> str:
    """Such as "20 table, 4 best-known", without the kinds that do not occur."""
    return ", ".join(f"{count} {name}" for name, count in counts.items() if count)


def range_text(low: float, high: float) -> str:
    """Such as "500 to 1000", or just "500"."""
    return str(low) if low == high else f"{low} to {high}"


def listed(names: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def capitalized(text: str) -> str:
    """With all but the first letter as it is."""
    return text[:1].upper() + text[1:]
