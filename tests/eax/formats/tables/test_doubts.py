"""Data that could be taken for something else is read rightly, or refused with a remedy."""

import json

import numpy as np
import pytest

from eax import Instance
from eax.engine.construct.start_tour import completed_tour
from eax.errors import InputError, InputWarning
from eax.formats import read, read_source
from eax.formats.tours.files import read_start_tour

pytestmark = pytest.mark.filterwarnings("error")

PLACES = [[48.1371, 11.5754], [48.1502, 11.5811], [48.1219, 11.5436], [48.1663, 11.5902]]
ROADS = [[0, 1850, 975, 2400], [1900, 0, 640, 1210], [980, 655, 0, 3105], [2350, 1200, 3150, 0]]
GATES = ["Depot", "Gate 3", "Gate 12", "Mill"]


def table(header, rows, separator=","):
    return "\n".join([header, *(separator.join(map(str, row)) for row in rows)])


@pytest.mark.parametrize(
    "text",
    [
        table("breedtegraad,lengtegraad", PLACES),
        table("緯度,経度", PLACES),
        table("Lattitude,Longtitude", PLACES),
        table("X,Y,lat,lon", [[lon, lat, lat, lon] for lat, lon in PLACES]),
    ],
)
def test_more_titles_put_places_on_the_globe(saved, text):
    instance = read(saved(text))
    assert (instance.metric, instance.points.tolist()) == ("GEOM", PLACES)


@pytest.mark.parametrize("header", ["", "Y,X", "N,E"])
def test_degrees_without_their_titles_are_refused(saved, header):
    path = saved(table(header, PLACES))
    with pytest.raises(InputError, match="look like latitude and longitude"):
        read(path)
    assert read(path, metric="EUC_2D").metric == "EUC_2D"


def test_ordinary_points_are_not_taken_for_degrees():
    points = np.random.default_rng(0).random((30, 2))
    for plane in (points, points * 80, (points + 50).round(2), points + 500):
        assert Instance.from_points(plane).metric == "EUC_2D"


@pytest.mark.parametrize(
    ("text", "cause", "metric"),
    [
        ("name,zip,weight\nA,80331,4\nB,80799,9\nC,81667,2\n", "'zip' and 'weight'", "EUC_2D"),
        ("1,2\n30,4\n5,60\n7,8\n43,74\n", "line 5: .* sum or the mean", "EUC_2D"),
        ("0,0\n30,4\n62,0\n60,41\n2,38\n30.8,16.6\n", "line 6: .* sum or the mean", "EUC_2D"),
        ("name,kg,m3\nA,3,5\nB,4,9\nC,1,2\n", "'kg' and 'm3'", "EUC_2D"),
        ("48.8566, 2.3522\n38.7223, -9.1393\n", "globe or a point in a plane", "GEOM"),
        ("40.7128,-74.006\n34.0522,-118.2437\n" * 2, "look like latitude", "GEOM"),
        ('n,at\na,"(5.123, 1.234)"\nb,"(7.125, 3.501)"\n', "globe or a point", "EUC_2D"),
        (
            ",A,B,C,D,Z\nA,0,1,2,3,6\nB,1,0,4,5,10\nC,2,4,0,6,12\nD,3,5,6,0,14\nZ,6,10,12,14,42\n",
            "line 6: .* sum of the rows above",
            "EXPLICIT",
        ),
        ("lat,lon\n48.1,11.5\n0,0\n48.2,11.6\n", "line 3: .* address unknown", "GEOM"),
        ('name,place\na,"59.9, 10.7"\nb,"59.8, 10.6"\n', "globe or a point in a plane", "GEOM"),
        ("0,9,0,30\n9,0,40,5\n0,40,0,6\n30,5,6,0\n", "line 1: .* not in one place", "EXPLICIT"),
        (table("", abs(np.arange(6) - np.c_[:6])), "may number the cities", "EXPLICIT"),
        ("0,1,2\n1,0,2\n2,2,0\n", "line 1: .* may be a distance matrix, or", "EXPLICIT"),
    ],
)
def test_the_metric_that_a_refusal_names_settles_it(saved, text, cause, metric):
    with pytest.raises(InputError, match=f"{cause}.*--metric"):
        read(saved(text))
    assert read(saved(text), metric=metric).metric == metric


def test_the_centre_of_a_square_is_a_city(saved):
    assert read(saved("0,0\n40,0\n40,40\n0,40\n20,20\n")).cities == 5


def test_an_array_with_a_column_of_ids_gets_a_warning():
    rows = [[1, 0, 0], [2, 0, 30], [3, 40, 30], [4, 40, 0]]
    with pytest.warns(InputWarning, match="counts the rows"):
        Instance.from_points(rows)
    assert Instance.from_points(rows, "EUC_3D").metric == "EUC_3D"


@pytest.mark.parametrize("header", ["x_mm,y_mm,z_mm", "Xmm,Ymm,Zmm"])
def test_axes_with_a_unit_keep_their_height(saved, header):
    assert read(saved(table(header, [[0, 0, 0], [300, 400, 1200]]))).length([0, 1]) == 2600


def test_axes_with_different_units_are_refused(saved):
    with pytest.raises(InputError, match="different units"):
        read(saved("x_mm,y_in\n0,0\n30,4\n"))


@pytest.mark.parametrize(
    "text",
    [
        table("\t".join(["from", *GATES]), np.c_[GATES, ROADS], "\t"),
        table(",71,5,230,18", np.c_[[71, 5, 230, 18], ROADS]),
        json.dumps(ROADS, indent=1),
        table("originIndex,destinationIndex,m", [(*at, m) for at, m in np.ndenumerate(ROADS)]),
    ],
)
def test_matrices_from_other_programs(saved, text):
    assert read(saved(text)).matrix.tolist() == ROADS


@pytest.mark.parametrize("separator", "\t;,")
def test_points_that_may_group_thousands_are_refused(saved, separator):
    rows = [[f"{metres:,}".replace(",", ".") for metres in row] for row in ROADS]
    with pytest.raises(InputError, match=r"'1\.850' may mark decimals or thousands"):
        read(saved(table("", rows, separator)))


def test_a_dict_cannot_turn_the_roads_around():
    with pytest.raises(InputError, match="rows or columns"):
        Instance.from_matrix(dict(zip(GATES, ROADS, strict=True)))


def test_a_tour_section_does_not_begin_with_a_count(saved):
    source = read_source(saved("id,x,y\n0,0,0\n1,0,30\n2,40,30\n3,40,0\n4,90,0\n"))
    tour = saved("TYPE : TOUR\nTOUR_SECTION\n3\n0\n1\n2\n-1\n", "yesterday.tour")
    assert read_start_tour(tour, source).tolist() == [3, 0, 1, 2]


def test_a_completed_tour_names_cities_by_their_ids(saved):
    instance = read(saved("id,x,y\nA,0,0\nB,0,30\nC,40,30\nD,40,0\n"))
    with pytest.warns(InputWarning, match=r"added 1 city \(C\)"):
        completed_tour(instance, [0, 1, 3])


@pytest.mark.parametrize(
    ("ids", "tour"),
    [
        ("ABCD", "id,order\nA,2\nB,4\nC,1\nD,3\n"),
        ("ABCD", "seq,customer,eta\n1,C,8:00\n2,A,8:10\n3,D,8:25\n4,B,9:00\n"),
        ("ABCD", "C - A - D - B"),
        ("1234", ",tour\n0,2\n1,0\n2,3\n3,1\n"),
        ("1234", ",0\n0,2\n1,0\n2,3\n3,1\n"),
        ("1234", "1. 3\n2. 1\n3. 4\n4. 2\n"),
    ],
)
def test_tours_as_planners_and_pandas_write_them(saved, ids, tour):
    cities = table("id,x,y", zip(ids, [0, 0, 40, 40], [0, 30, 30, 0], strict=True))
    source = read_source(saved(cities))
    assert read_start_tour(saved(tour, "yesterday"), source).tolist() == [2, 0, 3, 1]
