"""Any bytes give a result or an InputError that names the file, from every reader."""

import gzip
import random

import pytest

from eax.config import Config
from eax.errors import InputError
from eax.formats import read
from eax.formats.tours.files import read_tour
from eax.problem.features import features
from eaxtune.instances.generators import generate
from eaxtune.instances.list_files import listed_names
from eaxtune.optima.tables import read_length, read_optima

ROUNDS = 500
FOUR = generate("uniform", 4, 0)
PIECES = [
    *b"0 -1 1e308 1e-320 nan inf 99999999999999999999 1,5 1.234 # x y id lat lon total EOF".split(),
    *b"GEO EUC_3D DIMENSION: TOUR_SECTION NODE_COORD_SECTION sep= hash kind ``` [[ {}".split(),
    *(bytes([byte]) for byte in b"\n\r\t ,;:=\"'\\.-|\0\xff"),
    *(letter.encode() for letter in "\u0663\xb2\u0130\u017f\u2028\ufeff"),
]


def usable(path):
    instance = read(path)
    assert instance.length(range(instance.cities)) >= 0
    assert all(abs(value) < 1e9 for value in features(instance).values())


SAMPLES = [
    (
        usable,
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 9 1\nEOF",
    ),
    (
        usable,
        "DIMENSION: 3\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n3\n"
        "DISPLAY_DATA_SECTION\n1 0 0\n2 1 1\n3 2 0\n",
    ),
    (usable, "id,x,y\n1,0.5,2\n2,3,4\n3,5,7\n"),
    (usable, "0,5;2\n3;4\n5;7\n"),
    (usable, "0,1,2,3\n1,0,4,5\n2,4,0,6\n3,5,6,0\n"),
    (usable, ",A,B,C,D\nA,0\nB,1 km,0\nC,2 km,4 km,0\nD,3 km,5 km,6 km,0\nMax,3,5,6,0\n"),
    (read, "from,to,km,oneway\nA,B,1.5,no\nB,C,2,yes\nC,A,3,no\nTotal,,6.5\n"),
    (usable, 'n\tat\na\t52.371, 4.895\nb\t"52.091, 5.121"\n'),
    (read, '{"durations": [[0, 1, 2], [1, 0, null], [2, 3, 0]], "sources": []}'),
    (lambda path: read_tour(path, FOUR), "TYPE: TOUR\nTOUR_SECTION\n1\n2\n4\n3\n-1\n"),
    (read_optima, "instance,length,hash,kind\na,12,ff,table\nb,7.5,ee,best-known\n"),
    (read_optima, "a : 12\nb : 75 (ATT)\n"),
    (read_length, "23345321.00\n"),
    (listed_names, "# list\na.tsp\nb.tsp\n"),  # not load_group: a damaged line may name any folder
    (Config.load, 'format = 1\n[config]\npopulation = 60\nfilter = "ratio"\n'),
    (Config.load, '{"config": {"population": 60, "filter": "ratio"}}'),
]


def damaged(data, rng):
    if rng.random() < 0.03:
        return rng.randbytes(rng.randrange(60))
    for _ in range(rng.randint(1, 4)):
        start, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        piece = rng.choice([b"", data[other : other + 12], *rng.sample(PIECES, 4)])
        data = data[:start] + piece + data[start + rng.choice([0, 0, 1, 1, 3, 20]) :]
    return gzip.compress(data, mtime=0)[: rng.randrange(200)] if rng.random() < 0.03 else data


@pytest.mark.filterwarnings("ignore::eax.errors.InputWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(len(SAMPLES)))
def test_damaged_files_are_read_or_refused_clearly(folder_with, seed):
    reader, text = SAMPLES[seed]
    path = folder_with({"a.tsp": 1, "b.tsp": 2, "file": text}) / "file"
    reader(path)
    rng = random.Random(seed)
    for _ in range(ROUNDS):
        path.write_bytes(data := damaged(text.encode(), rng))
        try:
            reader(path)
        except InputError as error:
            assert str(path) in str(error), data
        except Exception as error:
            error.add_note(repr(data))
            raise
