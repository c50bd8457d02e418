import itertools

import numpy as np
import pytest

from eax.errors import InputError
from eax.formats import read

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ("Gate 1", "Bad Ems", "Max", "K\xf6ln")
MATRIX = [[0, 17, 20, 35], [17, 0, 41, 52], [20, 41, 0, 63], [35, 52, 63, 0]]
PAIRS = list(itertools.combinations(range(4), 2))


def roads(separator=",", names=NAMES, pairs=PAIRS, row="{0}|{1}|{2}"):
    rows = (row.format(names[a], names[b], MATRIX[a][b]) for a, b in pairs)
    return "".join(f"{each}\n" for each in rows).replace("|", separator)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,km\n" + roads(),
        roads(),
        "here\tthere\thow far\n" + roads("\t"),
        "Report,roads\nUnit,km\n\nfrom,to,length\n" + roads() + "\nChecked,by Ann\n",
        "Cities;4\none;other;length\n;;km\n" + roads(";"),
        "from,to,length\nname,name,m\n" + roads() + "Total,,228\n",
        "from,to,length\nUnit,km\n" + roads(row="{0}|{1}|{2} km"),
        "# from,to,km\n" + roads().replace("Bad Ems", "Bad\xa0Ems", 1).replace("e 1", "e  1", 1),
        "from,to,km\n" + roads().replace("\xf6", "o\u0308", 1),
        "km,mode,origin,destination\n" + roads(row="{2}|car|{0}|{1}"),
        ",level_0,level_1,0\n" + roads(row="9|{0}|{1}|{2}"),
        "a,b,km\n" + roads(pairs=itertools.product(range(4), repeat=2)),
    ],
)
def test_lists_as_people_save_them(saved, text):
    instance = read(saved(text))
    assert (instance.ids, instance.matrix.tolist()) == (NAMES, MATRIX)


@pytest.mark.parametrize(
    "header",
    [
        "",
        "i j d\n",
        "# from to km\n",
        "# roads from here to there\n",
        "A B weight\n",
        "4\n",
        "7 6\n",
    ],
)
def test_cities_may_be_numbers(saved, header):
    instance = read(saved(header + roads(" ", names=[7, 3, 10, 0])))
    assert (instance.labels.tolist(), instance.matrix.tolist()) == ([7, 3, 10, 0], MATRIX)


def test_one_of_several_measures_is_chosen_by_its_title(saved):
    path = saved("stop1\tstop2\tdistance_m\tduration (s)\n" + roads("\t", row="{0}|{1}|{2}00|{2}"))
    with pytest.raises(InputError, match=r"--metric distance_m or --metric 'duration \(s\)'"):
        read(path)
    assert read(path, metric="distance_m").matrix[0, 1] == 1700
    assert read(path, metric="Duration").matrix.tolist() == MATRIX
    with pytest.raises(InputError, match="'d' does not name one measure"):
        read(path, metric="d")


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination,minutes\nA,B,1\nB,A,1\nB,C,3\nC,A,4\n",
        "from,to,km,oneway\nA,B,1,no\nB,C,3,yes\nC,A,4,TRUE\n",
    ],
)
def test_one_way_roads(saved, text):
    instance = read(saved(text))
    assert instance.length([0, 1, 2]) == 8
    assert np.argwhere(instance.matrix >= instance.no_road).tolist() == [[0, 2], [2, 1]]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("Gate 1,Max,21", "An earlier row gives the road from 'Gate 1' to 'Max' another length"),
        ("Max,Gate 1,20", "listed in both directions, but most are listed once"),
        ("max,Yard,5", "Is 'max' the same as 'Max'"),
        (",Max,5", "needs a city at both ends"),
        ("Max,Yard,-5", "cannot have the length -5"),
        ("Max,Yard,1,5", "This row has 4 cells, but line 1 has 3"),
        ("Max,Yard,far", "'far' is not a distance"),
    ],
)
def test_faults_and_doubts_name_the_line(saved, more, cause):
    with pytest.raises(InputError, match=f"line 8: .*{cause}"):
        read(saved(f"from,to,km\n{roads()}{more}\n"))


@pytest.mark.parametrize("mark", ["inf", "", "1e30"])
def test_a_listed_road_is_a_road_unless_it_says_otherwise(saved, mark):
    instance = read(saved(f"from,to,km\nA,B,1.5\nB,C,2\nC,D,99999\nD,A,3\nA,C,{mark}\n"))
    assert instance.length([0, 1, 2, 3]) == 100005.5
    assert instance.length([0, 2, 1, 3]) == np.inf


def test_the_end_of_a_short_list_is_no_matrix(saved):
    text = "from_id,from_name,to_id,to_name,km\n1,A,2,B,1\n1,A,3,C,2\n2,B,3,C,3\n"
    assert read(saved(text)).matrix.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_a_list_longer_than_one_chunk(saved):
    matrix = np.random.default_rng(0).integers(1, 999, (200, 200))
    np.fill_diagonal(matrix, 0)
    text = "".join(f"s{a};s{b};{length},5\n" for (a, b), length in np.ndenumerate(matrix))
    instance = read(saved(text))
    assert np.array_equal(instance.matrix, (matrix * 10 + 5) * (matrix > 0))
