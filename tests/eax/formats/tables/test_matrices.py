import itertools
import json

import numpy as np
import pytest

from eax.errors import InputError
from eax.formats import read

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["North", "East", "Bad Ems", "South", "#5 Mill", "K\xf6ln", "West", "Yard"]
LABELS = {
    "none": None,
    "names": NAMES,
    "from 1": [str(number) for number in range(1, 9)],
    "from 0": [str(number) for number in range(8)],
    "postcodes": ["50667", "10115", "80331", "20095", "60311", "70173", "40213", "44135"],
}
SHAPES = {
    "full": lambda row, column: True,
    "lower": lambda row, column: column <= row,
    "upper": lambda row, column: column >= row,
}


def distances(cities, symmetric=True):
    matrix = np.random.default_rng(cities).integers(10, 900, (cities, cities))
    matrix = np.triu(matrix, 1) + (np.triu(matrix, 1).T if symmetric else np.tril(matrix, -1))
    return matrix.tolist()


def table(
    matrix, shape="full", diagonal="0", labels=None, where="both", padded=True, separator=","
):
    rows = []
    for row, entries in enumerate(matrix):
        cells = [
            (diagonal if row == column else str(entry)) if SHAPES[shape](row, column) else None
            for column, entry in enumerate(entries)
        ]
        cells = [cell or "" for cell in cells if padded or cell is not None]
        rows.append([labels[row]] * (where != "header") + cells if labels else cells)
    if labels and where != "rows":
        rows.insert(0, {"both": [""], "corner": ["km"]}.get(where, []) + labels[: len(matrix)])
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("labels", LABELS)
def test_matrices_with_any_labels_shape_and_diagonal(saved, shape, labels):
    places = ["both", "corner", "no corner", "rows", "header"] if LABELS[labels] else ["both"]
    choices = itertools.product((4, 7), ("0", "", "-", "9999", "inf"), places, (True, False))
    wrong = []
    for cities, diagonal, where, padded in choices:
        if labels == "postcodes" and (where != "corner" or not diagonal):
            continue  # only a corner with a title tells such labels from distances
        matrix = distances(cities, symmetric=shape != "full" or padded)
        text = table(matrix, shape, diagonal, LABELS[labels], where, padded)
        try:
            instance = read(saved(text))
            assert instance.matrix.tolist() == matrix
            assert not LABELS[labels] or instance.city_id(2) == LABELS[labels][2]
        except (InputError, AssertionError, AttributeError) as error:
            wrong.append(f"{text}{str(error)[-120:]}")
    assert not wrong, "\n\n".join([str(len(wrong)), *wrong[:3]])


@pytest.mark.parametrize(
    "text",
    [
        "Road distances 2031\n\n;A;B;C\nA;0;1,5;2\nB;1,5;0;1.000,25\nC;2;1.000,25;0\n",
        "3\n0 1.5 2\n1.5 0 1000.25\n2 1000.25 0\n",
        "3\n0\n1.5 0\n2 1000.25 0\n",
        "# A B C\n0.0e+00\t1.5e+00\t2.0e+00\n1.5e+00\t0.0e+00\t1000.25\n2\t1000.25\t0\n",
        ",C,A,B\nA,2,0,1.5\nB,1000.25,1.5,0\nC,0,2,1000.25\n",
        "C,B,A,from\n2,1.5,0,A\n1000.25,0,1.5,B\n0,1000.25,2,C\n",
        "\t1.5\t2\n1.5\t\t1000.25\n2\t1000.25\t\n",
        ",1.0,2.0,3.0\n1.0,0,1.5,2\n2.0,1.5,0,1000.25\n3.0,2,1000.25,0\n",
        "#N/A,1.5,2\n1.5,#N/A,1000.25\n2,1000.25,#N/A\n",
        "[[0, 1.5, 2],\n [1.5, 0, 1000.25],\n [2, 1000.25, 0]]\n",
        ",A,B\nB,1.5\nC,2,1000.25\n",
        ",B,C\nA,1.5,2\nB,,1000.25\n",
        "id,name,A,B,C\n7,A,0,1.5,2\n8,B,1.5,0,1000.25\n9,C,2,1000.25,0\n",
        "C,from,A,B\n2,A,0,1.5\n1000.25,B,1.5,0\n0,C,2,1000.25\n",
        ",A,B,C,note\nA,0,1.5,2\nB,1.5,0,1000.25,toll\nC,2,1000.25,0\n",
        ",A,B,C\nA,0 km,1.5 km,2 km\nB,1.5 km,0 km,1000.25 km\nC,2 km,1000.25 km,0 km\n",
        ",A,B,C\nA,0,1.5,2\nB,1.5,0,1000.25\nC,2,1000.25,0\nMin,1.5,1.5,2\nMax,2,1000.25,1000.25\n",
        ",A,B,Max\nA,,1.5,2\nB,1.5,,1000.25\nMax,2,1000.25,\n",
        ",,A,B,C\n,A,NA,1.5,2\n,B,1.5,NA,1000.25\n,C,2,1000.25,NA\n",
        ",A,B,C\nA,0,1.5,2\nB,0,0,1000.25\nC,0,0,0\n",
        '{"distance_matrix": [[0, 1.5, 2], [1.5, 0, 1000.25], [2, 1000.25, 0]]}',
    ],
)
def test_small_matrices_as_people_save_them(saved, text):
    instance = read(saved(text))
    assert (instance.matrix / instance.scale).tolist() == [
        [0, 1.5, 2],
        [1.5, 0, 1000.25],
        [2, 1000.25, 0],
    ]


def test_numbers_around_a_zero_corner_are_labels(saved):
    text = "0" + table(distances(5), labels=LABELS["from 1"])
    assert read(saved(text)).matrix.tolist() == distances(5)


def test_totals_around_a_matrix_are_no_cities(saved):
    instance = read(saved(",A,B,C,Total\nA,0,1,2,3\nB,1,0,4,5\nC,2,4,0,6\nTotal,3,5,6,14\n"))
    assert instance.length([0, 1, 2]) == 7


@pytest.mark.parametrize("mark", ["inf", "", "-", "\u221e", "99999", "999999999", "1e30"])
@pytest.mark.parametrize("unit", [1, 1000])
def test_no_road_costs_the_other_entries_nothing(saved, mark, unit):
    matrix = (np.array(distances(5)) / unit).tolist()
    expected = sum(matrix[row][row - 1] for row in range(5))
    matrix[1][4] = matrix[4][1] = mark
    instance = read(saved(table(matrix)))
    assert instance.length(range(5)) == pytest.approx(expected, rel=1e-12)
    assert np.argwhere(instance.matrix >= instance.no_road).tolist() == [[1, 4], [4, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "0,1,2,3\n0,0,4,5\n0,0,0,6\n0,0,0,0\n",
        "0,1,,3\n1,0,4,5\n,4,0,6\n3,5,6,0\n",
        "9,0,1,2,3\n5,1,0,4,5\n7,2,4,0,6\n2,3,5,6,0\n",
        "7\n2,4\n3,5,6\n",
        "7,2,3\n4,5\n6\n",
        "7,2,3\n,4,5\n,,6\n",
        "0,7,2,3,ok\n7,0,4,5,\n2,4,0,6,ferry\n3,5,6,0,\n",
        "0:00,1:07,0:02,0:03\n1:07,0:00,0:04,0:05\n0:02,0:04,0:00,0:06\n0:03,0:05,0:06,0:00\n",
    ],
)
def test_matrices_without_labels(saved, text):
    instance = read(saved(text))
    assert (instance.cities, instance.asymmetric, instance.matrix[3, 2]) == (4, False, 6)


def test_the_table_of_a_routing_service(saved):
    places = [{"name": name, "location": [9, 50 + row]} for row, name in enumerate("ABC")]
    times = [[0, 1, None], [2, 0, 3], [4, 5, 0]]
    answer = {"code": "Ok", "durations": times, "sources": places, "destinations": places}
    instance = read(saved(json.dumps(answer)))
    assert (instance.ids, instance.length([0, 1, 2])) == (("A", "B", "C"), 8)
    assert instance.matrix[0, 2] >= instance.no_road
    both = saved(json.dumps(answer | {"distances": distances(3)}))
    with pytest.raises(InputError, match="--metric durations or --metric distances"):
        read(both)
    assert read(both, metric="distance").matrix.tolist() == distances(3)
    with pytest.raises(InputError, match="sources and the destinations differ"):
        read(saved(json.dumps(answer | {"destinations": places[::-1]})))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,1,2,3\n1,0,4,5\n2,4,0,6o\n3,5,6,0\n", "line 3: '6o' is not a distance"),
        (",a,b,c\na,0,1,#N/A\nb,1,0,4\nc,2,4,0\n", "line 2: '#N/A' is not a distance"),
        ("0,1,2,3\n1,0,-1,5\n2,-1,0,6\n3,5,6,0\n", "line 2: .* is -1.* write inf"),
        (
            "0,1,2,3,9\n1,0,4,5,9\n2,4,0,6\n3,5,6,0,9\n9,9,9,9,0\n",
            "line 3: A matrix of 5 cities needs 5",
        ),
        ("0,7,2,3,9\n7,0,4,5,9\n2,4,0,6,9\n3,5,6,0,9\n", "line 1: A matrix of 4 cities needs 4"),
        (",a,b,c\na,0,1,2\nb,1,0,4\nc,2,4,0\nd,3,5,6\n", "line 5: .* a row 'd' but no such column"),
        (",a,b,c\na,0,1 km,2 km\nb,1 km,0,400 m\nc,2 km,4 km,0\n", "line 3: '400 m' is not in km"),
    ],
)
def test_faults_name_the_cell_and_never_ask_for_x_and_y(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        "0,0,0\n1,0,100\n2,100,0\n",
        "id,x,y,demand\n0,0,0,0\n1,0,9,1\n2,9,0,1\n3,9,9,0\n",
        "2\n0 0\n3 4\n",
        "name,zone,x,y,a,b,c,d\n" + "".join(f"s{i},N,{i * i},9{i},5,6,7,8\n" for i in range(9)),
        "0,5\n5,0\n",
    ],
)
def test_a_few_points_are_no_matrix(saved, text):
    assert read(saved(text)).metric == "EUC_2D"
