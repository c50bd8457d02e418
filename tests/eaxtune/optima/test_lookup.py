import csv
import shutil
from dataclasses import replace

import pytest

from eax.errors import InputError, InputWarning
from eaxtune.instances.generators import Generated
from eaxtune.instances.group import as_paths, load_group
from eaxtune.instances.member import Target
from eaxtune.optima.best_known import BestKnown
from eaxtune.optima.listing import write_optima
from eaxtune.optima.lookup import with_targets
from eaxtune.optima.tables import read_length, read_optima

SQUARE = "0,0\n0,100\n100,0\n100,100\n"


def targets(source, table=None):
    members = with_targets(load_group([source]), table)
    return [member.target and (member.target.length, member.target.kind) for member in members]


def test_the_sources_apply_in_order(folder_with):
    sources = {
        "named.tab": ("a,101", (101, "table")),
        "sub/optima.csv": ("a.csv,102", (102, "table")),
        "Optima.csv": ("sub/a,103", (103, "table")),
        "sub/a.csv.opt": ("104.00", (104, "opt-file")),
        "sub/a.opt.tour": ("1 2 4 3", (400, "tour-file")),
        "sub/a.csv.tour": ("1 2 3 4", (482, "tour-file")),
    }
    folder = folder_with({"sub/a.csv": SQUARE} | {name: s[0] for name, s in sources.items()})
    for name, (_, expected) in sources.items():
        assert targets(folder, folder / name if name == "named.tab" else None) == [expected]
        (folder / name).unlink()
    assert targets(folder) == [None]


def test_the_shortest_tour_file_counts(folder_with):
    folder = folder_with({"a.csv": SQUARE, "a.opt.tour": "1 2 3 4", "a.tour": "1 2 4 3"})
    assert targets(folder) == [(400, "tour-file")]


def test_a_poor_tour_file_does_not_outrank_the_published_optimum(shared_data, folder_with):
    folder = folder_with({"berlin52.tour": " ".join(map(str, range(1, 53)))})
    shutil.copy(shared_data / "tsplib/berlin52.tsp", folder)
    assert targets(folder) == [(7542, "published")]
    assert targets(folder_with({"berlin52.opt": "8000"})) == [(8000, "opt-file")]


def test_a_cached_tour_is_a_target_once_it_is_settled(folder_with):
    folder = folder_with({"a.csv": SQUARE})
    instance = load_group([folder])[0].instance
    BestKnown().offer(instance, [0, 1, 3, 2])
    assert targets(folder) == [None]
    BestKnown().offer(instance, [0, 1, 2, 3], settled=True)
    assert targets(folder) == [(400, "best-known")]


def test_a_shorter_cached_tour_lowers_a_listed_target(folder_with):
    folder = folder_with({"a.csv": SQUARE, "a.opt": "482"})
    BestKnown().offer(load_group([folder])[0].instance, [0, 1, 3, 2])
    with pytest.warns(InputWarning, match="482.*lowers it to 400"):
        assert targets(folder) == [(400, "best-known")]


def test_a_name_that_fits_two_instances_is_not_guessed(folder_with):
    folder = folder_with({"u/a.tsp": 1, "v/a.tsp": 2, "optima.csv": "a,5\nV\\A.tsp,6\n"})
    with pytest.warns(InputWarning, match="line 1: Not used"):
        assert targets(folder) == [None, (6, "table")]


def test_a_target_with_decimals_for_whole_lengths_is_pointed_out(folder_with):
    with pytest.warns(InputWarning, match="another rule"):
        assert targets(folder_with({"a.tsp": 1, "a.opt": "7.5"})) == [(7.5, "opt-file")]


def test_all_unreadable_targets_are_named_together(folder_with):
    folder = folder_with({"a.tsp": 1, "a.opt": "?", "b.tsp": 2, "b.tour": "1", "optima.csv": "x"})
    with pytest.raises(InputError, match=r"(?s)3 files.*optima\.csv.*a\.opt.*b\.tour"):
        targets(folder)


def test_a_written_table_applies_by_content_and_keeps_the_kind(tmp_path):
    first, second = Generated("uniform", 8, 2).members()
    write_optima(table := tmp_path / "t.csv", [replace(first, target=Target(9, "best-known"))])
    swapped = with_targets([replace(first, name="x"), replace(second, name=first.name)], table)
    assert (swapped[0].target.length, swapped[0].target.kind) == (9, "best-known")
    assert swapped[1].target is None


@pytest.mark.parametrize(
    "text",
    [
        "instance,length\na,7542\nb,12.5\nc,\n",
        "a,7542\r\nb,12.5",
        "Results\n\nName;Cities;Optimum\na;52;7.542,0\nb;9;12,5\nc;3;n/a\n",
        "a : 7542 (CEIL_2D)\n# remark\nb : 12.5\n",
        "best known\tfile\n7542\ta\n12.5\tb\n",
        "a   7.542e3\nb   12.5\n",
        ",0\na,7542.0\nb,12.5\n",
        "a : 7542*\nb : [12,12.5]\n",
        "instance_id,n,LB,UB\na,52,7542,7542\nb,9,12,12.5\nc,3,1,\u2014\n",
        "Instance,n,Optimal value\na,52,7542\nInstance,n,Optimal value\nb,9,12.5\n",
    ],
)
def test_tables_as_people_save_them(folder_with, text):
    optima = read_optima(folder_with({"t": text}) / "t")
    assert [(optimum.name, optimum.target.length) for optimum in optima] == [
        ("a", 7542),
        ("b", 12.5),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,1\nb,oops\n", "line 2: 'oops'"),
        ("a,12o\nb,1\nc,2\n", "line 1: '12o'"),
        ("a,1\na,2\n", "line 2: 'a' already"),
        ("a,52,7542\n", "line 1: It is unclear"),
        ('{"a": 7542, "b": 426}', "JSON is not read"),
        ("a,-1\n", "line 1: .*negative"),
        ("instance;length\na;7.542\nb;426\n", "line 2: The point"),
    ],
)
def test_faults_in_a_table_name_the_line(folder_with, text, cause):
    with pytest.raises(InputError, match=cause):
        read_optima(folder_with({"t": text}) / "t")


@pytest.mark.parametrize("text", ["7542.00\r\n", "\ufeff7542,0", "# 2020\nLength: 7.542e+03\n"])
def test_opt_files_as_people_save_them(folder_with, text):
    assert read_length(folder_with({"a.opt": text}) / "a.opt") == 7542


def test_published_optima_are_matched_by_content_not_by_name(shared_data, folder_with):
    paths = sorted([*shared_data.glob("tsplib/*.tsp"), *shared_data.glob("atsp/*.atsp")])
    tables = [(shared_data / kind / "optima.csv").read_text() for kind in ("tsplib", "atsp")]
    published = {row[0]: row[1] for table in tables for row in csv.reader(table.splitlines())}
    published["linhp318"] = 41345 + 3869
    folder = folder_with({"berlin52.tsp": 1})
    for index, path in enumerate(paths):
        shutil.copy(path, folder / f"copy{index}.tsp")
    assert targets(folder) == [None, *((int(published[path.stem]), "published") for path in paths)]


def test_a_length_copied_from_tsplib_gains_the_fixed_edge(shared_data, folder_with):
    for listed, expected in [(41345, 45214), (45214, 45214), (45300, 45300)]:
        folder = folder_with({"optima.csv": f"linhp318,{listed}"})
        shutil.copy(shared_data / "tsplib/linhp318.tsp", folder)
        assert targets(folder) == [(expected, "table")]


@pytest.mark.slow
def test_every_real_group_has_its_targets(shared_data):
    members = with_targets(load_group([shared_data], exclude=["delivery/*"]))
    files = [path for path in shared_data.glob("*/*.*tsp") if path.parent.name != "delivery"]
    assert len(members) == len(files)
    assert {member.target.kind for member in members} == {"table", "opt-file"}


def path_targets(source, table=None):
    members = with_targets(as_paths(load_group([source])), table)
    return [member.target and member.target.length for member in members]


@pytest.mark.parametrize(
    "files", [{"optima.csv": "a,400"}, {"a.opt": "400"}, {"a.tour": "1 2 4 3"}]
)
def test_a_closed_tour_s_length_is_no_target_for_a_path(folder_with, files):
    folder = folder_with({"a.csv": SQUARE} | files)
    BestKnown().offer(load_group([folder])[0].instance, [0, 1, 3, 2], settled=True)
    with pytest.warns(InputWarning, match="not used for 1 instance, such as a .*closed tour"):
        assert path_targets(folder) == [None]


@pytest.mark.filterwarnings("error")
def test_a_path_takes_a_named_table_or_a_row_with_its_hash(folder_with):
    folder = folder_with({"a.csv": SQUARE, "a.opt": "400", "paths.tab": "a,300"})
    assert path_targets(folder, folder / "paths.tab") == [300]
    [path] = as_paths(load_group([folder]))
    write_optima(folder / "optima.csv", [replace(path, target=Target(301, "best-known"))])
    assert path_targets(folder) == [301]
    assert targets(folder) == [(400, "opt-file")]


def test_a_published_optimum_is_no_target_for_a_path_even_in_a_named_table(shared_data):
    tsplib = shared_data / "tsplib"
    with pytest.warns(InputWarning, match="closed tour"):
        assert path_targets(tsplib / "berlin52.tsp", tsplib / "optima.csv") == [None]


def test_a_name_that_a_spreadsheet_took_for_a_number_still_fits(folder_with):
    folder = folder_with({"007.tsp": 1, "#2 gate.tsp": 2, "optima.csv": "7,5\n#2 gate,6\n# 3,4"})
    assert targets(folder) == [(6, "table"), (5, "table")]


def test_a_length_that_a_spreadsheet_shortened_is_refused(folder_with):
    with pytest.raises(InputError, match=r"cut digits off '1\.57308E"):
        read_optima(folder_with({"t": "a,1.57308E+06"}) / "t")


def test_a_table_of_sizes_gives_no_optima(tmp_path):
    (tmp_path / "optima.csv").write_text("instance,cities\na,52\nb,100\n")
    with pytest.raises(InputError, match="'cities' holds no lengths"):
        read_optima(tmp_path / "optima.csv")
