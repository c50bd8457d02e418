import bz2
import gzip
import lzma
import re

import numpy as np
import pytest

from eax.errors import InputError, InputWarning
from eax.formats import read
from eax.formats.tsplib.instances import write_instance
from eax.problem.instance import Instance

PLAIN = """\
NAME : three
TYPE : TSP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 -300 0
3 0 400
EOF
"""
FORMS = {
    "no EOF": PLAIN.replace("\nEOF\n", ""),
    "no last newline": PLAIN.rstrip(),
    "tight colons": PLAIN.replace(" :", ":"),
    "no colons": PLAIN.replace(" :", ""),
    "lower case": PLAIN.lower(),
    "tabs and blank lines": PLAIN.replace(" ", "\t").replace("\n", "\n\n  "),
    "CRLF and a BOM": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": PLAIN.replace("\n", "\r"),
    "UTF-16 without a BOM": PLAIN.encode("utf-16-be"),
    "UTF-16": PLAIN.encode("utf-16"),
    "Latin-1 comments": ("COMMENT: Gr\xf6tschel: 1\nCOMMENT : TYPE: x\n" + PLAIN).encode("latin-1"),
    "text after the type": PLAIN.replace(": TSP", ": TSP (M.~Hofmeister)"),
    "exponents": PLAIN.replace("3 0 400", "003 0.0 4.00000e+02"),
    "decimal commas": PLAIN.replace("400", "400,0"),
    "gzip": gzip.compress(PLAIN.encode()),
    "bzip2": bz2.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
}


@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_have_them(saved, form):
    instance = read(saved(FORMS[form]))
    assert (instance.name, instance.length([0, 1, 2])) == ("three", 1200)
    assert instance.points.tolist() == [[0, 0], [-300, 0], [0, 400]]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (": TSP", ": CVRP", "line 2: .*CVRP"),
        (": 3", ": 4", "line 8: .*after 3 cities, but DIMENSION is 4"),
        (": 3", ": 2", "line 8: .*more cities"),
        (": 3", ": three", "line 3: DIMENSION"),
        ("-300 0", "-300 0 7", "line 7: Expected"),
        ("EUC_2D", "XRAY1", "line 4: .*XRAY1"),
        ("-300", "nan", "line 7: .*finite"),
        ("-300", "3oo", "line 7: '3oo' is not a number"),
        ("-300 0", "-300", "line 7: Expected"),
        ("3 0 400", "2 0 400", "line 8: City 2 appears twice"),
        ("EOF", "FIXED_EDGES_SECTION\n1 2\n3 4\n-1", "line 11: .*the city 4"),
        ("EOF", "FIXED_EDGES_SECTION\n1 2\n3\n-1", "line 11: .*no partner"),
        ("EOF", "FIXED_EDGES_SECTION\n2 2\n-1", "line 9: .*city 2 to itself"),
        ("EOF", "DEPOT_SECTION\n1\n-1", "line 9: DEPOT_SECTION is not supported"),
        ("EOF", "EOF\n" + PLAIN, "line 9: More TSPLIB data"),
    ],
)
def test_faults_name_the_line_and_the_cause(saved, old, new, cause):
    with pytest.raises(InputError, match=f"file, {cause}"):
        read(saved(PLAIN.replace(old, new)))


def test_a_file_keeps_its_coarse_rounding_with_a_warning_unless_scaled(saved):
    path = saved(PLAIN.replace("300", "1.2").replace("400", "1.6"))
    with pytest.warns(InputWarning, match="rounds"):
        assert read(path).length([0, 1, 2]) == 5
    assert read(path, scale=1000).length([0, 1, 2]) == 4.8


@pytest.mark.parametrize("metric", ["EUC_2D", "CEIL_2D"])
def test_a_file_that_rounds_to_nothing_is_scaled_aloud(saved, metric):
    path = saved(PLAIN.replace("300", "0.3").replace("400", "0.4").replace("EUC_2D", metric))
    with pytest.warns(InputWarning, match="scaled by .* --scale 1"):
        assert read(path).length([0, 1, 2]) == pytest.approx(1.2, abs=1e-5)


@pytest.mark.parametrize("metric", ["GEO", "GEOM"])
def test_coordinates_that_are_no_degrees_are_refused(saved, metric):
    with pytest.raises(InputError, match=r"no degrees: the latitude .* is -300"):
        read(saved(PLAIN.replace("EUC_2D", metric)))


def test_fixed_edges_go_by_the_files_own_numbers(saved):
    text = PLAIN.replace("3 0 400", "30 0 400\n7 5 5").replace(": 3", ": 4")
    instance = read(saved(text.replace("NODE_", "FIXED_EDGES_SECTION\n30 1\n-1\nNODE_")))
    assert instance.fixed_edges.tolist() == [[0, 2]]


def explicit(layout, cities, numbers):
    header = f"DIMENSION: {cities}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    return f"{header}EDGE_WEIGHT_SECTION\n{numbers}\nEOF"


TRIANGLES = {
    "UPPER": lambda row, column: row < column,
    "LOWER": lambda row, column: row > column,
    "UPPER_DIAG": lambda row, column: row <= column,
    "LOWER_DIAG": lambda row, column: row >= column,
}


@pytest.mark.parametrize("cities", [1, 2, 7])
@pytest.mark.parametrize(
    "layout", ["FULL_MATRIX", *(f"{part}_{by}" for part in TRIANGLES for by in ("ROW", "COL"))]
)
def test_all_nine_layouts_wrapped_anywhere(saved, layout, cities):
    rng = np.random.default_rng(cities)
    upper = np.triu(rng.integers(1, 1000, (cities, cities)), 1)
    matrix = upper + upper.T
    listed = TRIANGLES.get(layout[:-4], lambda row, column: True)
    cells = [cell[:: -1 if layout.endswith("COL") else 1] for cell in np.ndindex(matrix.shape)]
    numbers = "".join(f"{matrix[c]}{rng.choice([' ', chr(10)])}" for c in cells if listed(*c))
    assert read(saved(explicit(layout, cities, numbers))).matrix.tolist() == matrix.tolist()


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [
        ("0 nan\nnan 0", "line 6: .*nan"),
        ("0 1\n1", "line 7: .*has 3 numbers.*needs 4"),
    ],
)
def test_bad_matrices_name_the_line(saved, numbers, cause):
    with pytest.raises(InputError, match=cause):
        read(saved("TYPE: TSP\n" + explicit("FULL_MATRIX", 2, numbers)))


def test_a_missing_metric_is_asked_for(saved):
    path = saved(PLAIN.replace("EDGE_WEIGHT_TYPE : EUC_2D\n", ""))
    with pytest.raises(InputError, match=r"no EDGE_WEIGHT_TYPE.* --metric"):
        read(path)
    assert read(path, metric="MAN_2D").length([0, 1, 2]) == 1400


def test_names_may_follow_the_coordinates(saved):
    text = PLAIN.replace("1 0 0", "1 0 0 ULM").replace("-300 0", "-300 0 Bad Ems")
    assert read(saved(text)).ids == ("ULM", "Bad Ems", "3")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["TSP", "ATSP"])
def test_a_matrix_keeps_its_directions_and_its_cities_numbers_and_names(saved, kind):
    places = "NODE_COORD_SECTION\n70 48.4 10 ULM\n8 50.3 7.7 EMS\n0 51 7 HOF\n"
    instance = read(
        saved(f"TYPE: {kind}\n" + places + explicit("FULL_MATRIX", 3, "0 1 2 3 0 4 5 6 0"))
    )
    assert (instance.ids, instance.labels.tolist()) == (("ULM", "EMS", "HOF"), [70, 8, 0])
    assert (instance.length([0, 1, 2]), instance.length([2, 1, 0])) == (10, 11)


def test_an_atsp_file_is_read_as_it_stands(saved):
    instance = read(
        saved("TYPE: ATSP\n" + explicit("FULL_MATRIX", 3, "9999 1 2 0 9999 3 0 0 9999"))
    )
    assert instance.matrix.tolist() == [[0, 1, 2], [0, 0, 3], [0, 0, 0]]


@pytest.mark.parametrize("kind", ["points", "one way", "no road", "globe"])
def test_fixed_edges_and_directions_are_written(tmp_path, kind):
    rng = np.random.default_rng(0)
    matrix = rng.integers(1, 99, (5, 5)).astype(float)
    matrix[0, 1] = np.inf if kind == "no road" else 7
    edges = [(3, 1), (0, 4)]
    if kind in ("points", "globe"):
        metric = "GEOM" if kind == "globe" else None
        instance = Instance.from_points(rng.uniform(0, 90, (5, 2)), metric, 1, fixed_edges=edges)
    else:
        instance = Instance.from_matrix(matrix, fixed_edges=edges)
    write_instance(tmp_path / "a.tsp", instance)
    again = read(tmp_path / "a.tsp")
    assert (again.hash, again.no_road) == (instance.hash, instance.no_road)


@pytest.mark.parametrize("seed", range(20))
def test_what_is_written_is_read_to_the_last_bit(tmp_path, seed):
    rng = np.random.default_rng(seed)
    metric = rng.choice(["EUC_2D", "ATT", "MAX_3D", "CEIL_2D"])
    points = rng.normal(0, 10.0 ** rng.integers(3, 10), (rng.integers(1, 30), 2 + ("3" in metric)))
    instance = Instance.from_points(points, metric, 1, "two\nlines")
    write_instance(tmp_path / "a.tsp", instance)
    assert read(tmp_path / "a.tsp").hash == instance.hash


@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_every_real_instance_is_read_with_its_own_rounding(shared_data):
    paths = sorted(shared_data.glob("*/*.*tsp"))
    assert len(paths) > 800
    for path in paths:
        instance = read(path)
        assert (instance.scale, instance.no_road) == (1, None), path
        assert instance.asymmetric == (path.suffix == ".atsp")
        assert len(instance.fixed_edges) == (path.stem == "linhp318")
        assert instance.cities == int(re.search(rb"DIMENSION\D*(\d+)", path.read_bytes())[1]), path
