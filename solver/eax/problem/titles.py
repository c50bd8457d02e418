"""What the titles of columns mean, however people spell them."""

import re
import shlex
from collections.abc import Sequence

from eax.errors import InputError

AXES = ({"x", "easting", "east", "rechtswert"}, {"y", "northing", "north", "hochwert"}, {"z"})
DEGREES = (
    {"lat", "latitude", "lattitude", "latitud", "latitudine", "breite", "breitengrad"}
    | {"breddegrad", "breedtegraad", "szerokość", "enlem", "широта", "緯度", "纬度", "위도"},
    {"lon", "lng", "long", "longitude", "longtitude", "longitud", "longitudine", "länge", "laenge"}
    | {"längengrad", "laengengrad", "lengdegrad", "længdegrad", "lengtegraad", "długość", "boylam"}
    | {"долгота", "経度", "經度", "经度", "경도"},
)
NUMBERINGS = {"id", "no", "nr", "number", "index", "node", "city", "label", "name", "point", "stop"}
ID_WORDS = NUMBERINGS | {"code", "ref", "designator", "key", "hole", "customer", "site"}

_UNITS = r"[mck]?m|mil|in|ft|mi"
_UNIT = re.compile(rf"(?:[(\[]|^[xyz][_ ]?)({_UNITS})(?:s|ch)?(?:[)\]]|$)")
_BETWEEN_WORDS = re.compile(
    rf"(?<=[a-z])(?=[A-Z])|(?i:(?<=^gps)|(?<=^geo)|(?<=^[xyz])(?=(?:{_UNITS})$))"
)
_PLACE = "(city|node|stop|location|loc|address|point|waypoint|place|station|site|vertex|zone)"
_KEY = "(id|index|name|code|no)?"
_ENDS = (
    re.compile(
        rf"(from|origin|orig|source|src|start|input|von){_PLACE}?{_KEY}|{_PLACE}[1a]|level0"
    ),
    re.compile(
        rf"(to|destination|dest|dst|target|end|nach|ziel){_PLACE}?{_KEY}|{_PLACE}[2b]|level1"
    ),
)
_NO_MEASURES = {"id", "fid", "objectid", "index", "key", "no", "nr", "rank", "oneway", "directed"}


def column_name(cell: str) -> str:
    """A header in one spelling: `x` for `X (km)`, `# x` or `x_coord`."""
    words = re.findall(r"[^\W_]+", re.split(r"[(\[]", cell.lower())[0])
    return re.sub(r"[ck]oord(inate)?s?|pos(ition)?|deg(rees)?$", "", "".join(words))


def words_of(title: str) -> set[str]:
    """`stop` and `lat` for `stop_lat`, `Stop Lat` or `stopLat`."""
    return set(re.findall(r"[^\W\d_]+", _BETWEEN_WORDS.sub(" ", title[:100]).lower()))


def titles_name_axes(titles: Sequence[str]) -> bool:
    """Whether a header names two coordinates."""
    names = set(map(column_name, titles))
    if any(names & first and names & second for first, second, *_ in (AXES, DEGREES)):
        return True
    return bool(columns_mentioning(titles, DEGREES))


def road_ends(titles: Sequence[str]) -> list[int]:
    """The columns with titles such as `from` and `to` in a list of roads; else nothing."""
    names = list(map(column_name, titles[:100]))
    ends = [[i for i, name in enumerate(names) if end.fullmatch(name)][:1] for end in _ENDS]
    if names[:2] in (["i", "j"], ["u", "v"]):
        ends = [[0], [1]]
    return ends[0] + ends[1] if all(ends) and len(names) > 2 else []


def may_measure(title: str) -> bool:
    """Whether a column of numbers in a list of roads may be their lengths, by its title."""
    name, others = column_name(title), _NO_MEASURES.union(*AXES, *DEGREES)
    return bool(name) and not words_of(title) & others and not any(e.fullmatch(name) for e in _ENDS)


def chosen_measure(titles: list[str], measure: str | None) -> str:
    """The only one of `titles`, or the one that the user's `measure` is or begins."""
    wanted = (measure or "").strip().casefold()
    found = [title for title in titles if title.casefold() in (wanted, f"column {wanted}")]
    found = found or [title for title in titles if title.casefold().startswith(wanted)]
    if len(found) == 1:
        return found[0]
    cause = "Which measure should the tour minimise?"
    if measure is not None:
        cause = f"{measure!r:.40} does not name one measure of these roads."
    options = (f"--metric {shlex.quote(title[:40])}" for title in titles[:8])
    raise InputError(f"{cause} Give {' or '.join(options)}.")


def columns_called(titles: Sequence[str], axes: Sequence[set[str]]) -> list[int]:
    """The column that has the name of each of the `axes`, up to the first that has none."""
    names, found = list(map(column_name, titles)), []
    for spellings in axes:
        columns = [column for column, name in enumerate(names) if name in spellings]
        if len(columns) > 1:
            raise InputError(f"Two columns are called '{names[columns[0]]}'.")
        if not columns:
            break
        found += columns
    return found


def columns_mentioning(titles: Sequence[str], axes: Sequence[set[str]]) -> list[int]:
    """For each axis the one column whose title has its word, as in `Mid X`; else nothing."""
    found = [[i for i, title in enumerate(titles) if words_of(title) & each] for each in axes]
    columns = [matches[0] for matches in found if len(matches) == 1]
    return columns if len(set(columns)) == len(axes) else []


def check_one_unit(titles: Sequence[str]) -> None:
    """Refuse axes such as `x (mm)` and `y_in`."""
    units = {unit for title in titles for unit in _UNIT.findall(title.lower())}
    if len(units) > 1:
        raise InputError(f"The columns {' and '.join(titles):.200} have different units.")
