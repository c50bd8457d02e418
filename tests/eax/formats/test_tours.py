import csv

import pytest

from eax.errors import InputError
from eax.formats import read
from eax.formats.tours import read_tour, write_tour
from eax.problem.instance import Instance

SQUARE = Instance.from_points([[0, 0], [0, 100], [100, 0], [100, 100]], name="square")


@pytest.mark.parametrize(
    "text",
    [
        "NAME : t\nTYPE : TOUR\nDIMENSION : 4\nTOUR_SECTION\n1\n2\n4\n3\n-1\nEOF\n",
        "Name : t\r\nTOUR_SECTION\r\n1 2\r\n4 3 -1 -1",
        "4\n0 1 3 2\n",
        "1,2,4,3,1",
    ],
)
def test_tours_as_people_have_them(saved, text):
    assert read_tour(saved(text), SQUARE).tolist() == [0, 1, 3, 2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\n2\n3\n", "line 3: The tour has 3 cities"),
        ("1\n2\n2\n4\n", "line 3: City 2 appears twice"),
        ("1\n9\n3\n4\n", "line 2: City 9 is not in square"),
    ],
)
def test_faults_name_the_line(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_tour(saved(text), SQUARE)


def test_a_tour_is_written_in_the_files_own_city_numbers(saved, tmp_path):
    instance = read(saved("id,x,y\n30,0,0\n10,1,0\n20,0,1\n"))
    write_tour(path := tmp_path / "out.tour", instance, [2, 0, 1])
    assert path.read_text().endswith("TOUR_SECTION\n20\n30\n10\n-1\nEOF\n")
    assert read_tour(path, instance).tolist() == [2, 0, 1]


def test_optimal_tours_have_their_published_lengths(shared_data):
    published = dict(csv.reader((shared_data / "tsplib/optima.csv").read_text().splitlines()))
    paths = sorted(shared_data.glob("tsplib-tours/*.tour"))
    assert len(paths) > 20
    for path in paths:
        name = path.name.partition(".")[0]
        instance = read(shared_data / "tsplib" / f"{name}.tsp")
        assert instance.length(read_tour(path, instance)) == int(published[name]), name
