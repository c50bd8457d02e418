import csv
import itertools
import os

import numpy as np
import pytest

from eax.errors import InputError
from eax.formats import read, read_source
from eax.formats.tours.city_names import find_city
from eax.formats.tours.files import read_start_tour, read_tour, write_tour
from eax.formats.tsplib.instances import write_instance
from eax.problem.instance import Instance

SQUARE = Instance.from_points([[0, 0], [0, 100], [100, 0], [100, 100]], name="square")


@pytest.mark.parametrize(
    "text",
    [
        "NAME : t\nTYPE : TOUR\nDIMENSION : 4\nTOUR_SECTION\n1\n2\n4\n3\n-1\nEOF\n",
        "Name : t\r\nTOUR_SECTION\r\n1 2\r\n4 3 -1 -1",
        "4\n0 1 3 2\n",
        "1,2,4,3,1",
        "[0, 1, 3, 2]",
        "Route #1: 1 3 2\nCost 400\n",
        "Tour: 1 -> 2 -> 4 -> 3",
        '{"length": 400, "tour": [1, 2, 4, 3]}',
        "stop,id\n1,1\n2,2\n3,4\n4,3\n",
        "0,0\n0,100\n100,100\n100,0\n",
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


SHEETS = {
    "text ids": 'id,x,y,note\nH1,0,0,\nH 2,3.50,4,"a, b"\nH3,-3,0,c\nH4,0,4,\n',
    "numbers": "id;x;y\n30;0;0\n10;3,5;4\n20;-3;0\n007;0;4\n",
    "no ids": "lat,lon\n1,1\n3.5,4\n-3,0\n0,4\n",
    "no header": "0,0\n3.5,4\n-3,0\n0,4\n",
    "namesakes": "name,x,y\nMill,0,0\nMill,3.5,4\nYard,-3,0\nMill,0,4\n",
}


@pytest.mark.parametrize("kind", SHEETS)
def test_a_table_gets_the_files_own_rows_and_is_read_again(saved, tmp_path, kind):
    source = read_source(saved(SHEETS[kind]))
    write_tour(path := tmp_path / "out.csv", source.instance, [2, 3, 0, 1], source.sheet)
    *header, a, b, c, d = SHEETS[kind].splitlines()
    assert path.read_text().splitlines() == [*header, c, d, a, b]
    assert read_start_tour(path, source).tolist() == [2, 3, 0, 1]


def test_names_stay_text_in_a_spreadsheet(saved, tmp_path):
    source = read_source(saved("id,x,y\n=1+2,-1,0\n@K\xf6ln,+1,0\n".encode("cp1252")))
    write_tour(path := tmp_path / "out.csv", source.instance, [1, 0], source.sheet)
    assert path.read_bytes().decode() == "\ufeffid,x,y\n'@K\xf6ln,+1,0\n'=1+2,-1,0\n"
    assert read_start_tour(path, source).tolist() == [1, 0]


def test_an_instance_without_a_sheet_gets_its_ids_and_coordinates(saved, tmp_path):
    write_tour(path := tmp_path / "out.tsv", SQUARE, [3, 2, 0, 1])
    assert path.read_text().startswith("id\tx\ty\n4\t100\t100\n3\t100\t0\n")
    matrix = read(saved(',A,"B, b",C\nA,0,1,2\n"B, b",1,0,3\nC,2,3,0\n'))
    write_tour(path := tmp_path / "out.csv", matrix, [1, 0, 2])
    assert path.read_text() == 'id\n"B, b"\nA\nC\n'
    assert read_tour(path, matrix).tolist() == [1, 0, 2]


TODAY = "id,name,x,y\n1,Depot,0,0\n2,North Gate,0,9\n4,Mill,9,9\n5,Yard,9,0\n"


@pytest.mark.parametrize(
    "text",
    [
        "TOUR_SECTION\n4\n3\n1\n2\n-1\n",
        "4 3 1 2 4",
        "Mill\nOld Farm\ndepot\nNorth Gate\n",
        "Mill -> Old Farm -> Depot -> North Gate -> Mill",
        "order;Stop\n1;Mill\n2;Old Farm\n3;Depot\n4;North Gate\n",
        "id,name,x,y\n4,Mill,8,8\n3,Old Farm,5,5\n1,Depot,0,0\n2,North Gate,0,9\n",
        "x,y\n9,9\n5,5\n0,0\n0,9\n",
        '{"tour": [1, 2, 3, 4], "tour_ids": ["Mill", "Old Farm", "Depot", "North Gate"]}',
    ],
)
def test_yesterdays_tour_may_lack_cities_and_have_some_that_are_gone(saved, text):
    source = read_source(saved(TODAY, "today.csv"))
    assert read_start_tour(saved(text), source).tolist() == [2, -1, 0, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Rome\nBern\n", "2 of the tour's 2 cities are not in today, such as 'Rome'"),
        ("Rome\nMill\nBern\nGraz\n", "3 of the tour's 4 cities"),
        ("Route #1: 1\nRoute #2: 2 3\nCost 9", "has 2 routes"),
        ("1\n2\n2\n4", "line 3: .*twice"),
    ],
)
def test_a_start_tour_of_other_cities_or_with_repeats_is_refused(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_start_tour(saved(text), read_source(saved(TODAY, "today.csv")))


def test_a_city_is_found_by_number_id_or_name(saved):
    source = read_source(saved(TODAY))
    assert [find_city(source, name, "--first") for name in ("4", "north gate")] == [2, 1]
    with pytest.raises(InputError, match="--first: file has no city '3'"):
        find_city(source, "3", "--first")
    with pytest.raises(InputError, match=r"3 cities are called 'Mill'.* 1, 2, 4"):
        find_city(read_source(saved(SHEETS["namesakes"])), "Mill", "--first")


@pytest.mark.parametrize("ends", [(None, None), (2, None), (None, 1), (3, 0)])
@pytest.mark.parametrize("one_way", [False, True])
def test_a_path_is_written_as_a_closed_tour_of_the_same_length(saved, tmp_path, ends, one_way):
    numbers = np.random.default_rng(0).integers(1, 99, (4, 4))
    path = (
        Instance.from_matrix(numbers) if one_way else Instance.from_points(numbers[:, :2] * 99)
    ).as_path(*ends)
    write_instance(tmp_path / "path.tsp", path)
    closed, lengths = read(tmp_path / "path.tsp"), []
    for order in itertools.permutations(range(4)):
        try:
            lengths.append(closed.length(tour := [*order[:2], 4, *order[2:]]))
        except InputError:
            continue
        write_tour(tmp_path / "path.tour", closed, tour)
        assert path.length(read_tour(tmp_path / "path.tour", path)) == lengths[-1]
    assert lengths


def test_a_full_disk_leaves_the_old_tour(saved, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    old = saved("yesterday", "a.tour")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_tour(old, SQUARE, [0, 1, 3, 2])
    assert (old.read_text(), list(tmp_path.iterdir())) == ("yesterday", [old])
