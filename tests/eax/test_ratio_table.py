"""The ratio filter's table: from a census's counts to the types that the kernel admits."""

import numpy as np
import pytest
from scipy.spatial import distance_matrix

import eax
from eax import Config, InputError
from eax.engine.improve.census import count_cycles
from eax.ratio_table import table_of

COUNTS = """portals,subtours,repair_gained,repair_lost
4,1,0,0
4,2,600,400
4,2,600,600
6,2,300,200
6,3,90,120
8,4,30,60
10,5,40,80
8,2,70,30
40,2,170,90
"""
WORD = "4/2:1.200,6/2:1.500,6/3:0.750,any/2:2.000,other:0.500"


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "Census" / "ratio-table.csv"
    path.parent.mkdir()
    path.write_text(COUNTS)
    return path


def test_rows_of_a_type_add_up_and_rare_types_are_pooled_by_subtours(table):
    assert Config(filter="ratio", ratio_table=table).ratio_table == WORD
    assert Config(filter="ratio", ratio_table=str(table.parent)).ratio_table == WORD
    assert [table_of(WORD).ratio(*kind) for kind in [(6, 3), (90, 45), (90, 2)]] == [0.75, 0.5, 2]


def test_a_table_saved_by_a_spreadsheet_reads_the_same(table):
    table.write_bytes(COUNTS.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"))
    assert Config(filter="ratio", ratio_table=table).ratio_table == WORD


def test_the_id_depends_on_the_table_s_content_and_only_with_the_filter(table):
    own = Config(filter="ratio", ratio_table=table)
    assert own.id == Config(filter="ratio", ratio_table=WORD.replace("00,", ",")).id
    assert len({own.id, own.replace(ratio_threshold=1.1).id, Config(filter="ratio").id}) == 3
    assert own.replace(filter="none").id == Config().id


def test_a_configuration_file_finds_the_table_beside_it(table, tmp_path):
    (tmp_path / "c.toml").write_text('filter = "ratio"\nratio_table = "Census/ratio-table.csv"\n')
    assert Config.load(tmp_path / "c.toml").ratio_table == WORD


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("portals,subtours\n4,2\n", "no column 'repair_gained'"),
        (COUNTS + "4,3,1,1\n", "11.*No cycle has 4 portals and 3 subtours"),
        (COUNTS + "4,2,-1,1\n", "11.*repair_gained must be a count"),
        (COUNTS.splitlines()[0] + "\n4,2,5,5\n", "more --seeds"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(table, text, message):
    table.write_text(text)
    with pytest.raises(InputError, match=f"ratio-table.csv.*{message}"):
        Config(ratio_table=table)


@pytest.mark.parametrize("value", [3, "", "4/2:1", "4/3:1,other:1", "missing.csv"])
def test_a_bad_value_is_refused(value):
    with pytest.raises(InputError, match=r"ratio_table|missing\.csv"):
        Config(ratio_table=value)


@pytest.fixture(scope="module")
def seen():
    """The types of which a configuration makes children."""
    points = np.random.default_rng(1).integers(0, 10_000, (150, 2))
    instance = eax.Instance.from_matrix(distance_matrix(points, points).round())
    tour = eax.solve(instance, "vanilla").tour

    def types(**values):
        count = count_cycles(instance, tour, Config(**values), 1, 0.1, "work")
        return {(portals, subtours) for portals, subtours, *_ in count.types}

    return types


def test_the_kernel_admits_what_exceeds_the_threshold_and_all_complete_tours(seen):
    rejected = {(6, 3), (8, 4), (10, 5)}
    assert rejected | {(4, 2)} <= seen(filter="none")
    admitted = seen(filter="ratio", ratio_table=WORD)
    assert {(4, 1), (4, 2), (6, 2), (8, 2)} <= admitted and not rejected & admitted
    assert (4, 2) not in seen(filter="ratio", ratio_table=WORD, ratio_threshold=1.2)
    assert {s for _, s in seen(filter="ratio", ratio_table=WORD, ratio_threshold=100)} == {1}
    assert {s for _, s in seen(filter="only-complete")} == {1}
