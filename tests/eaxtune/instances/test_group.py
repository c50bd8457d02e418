import gzip
import os

import numpy as np
import pytest

from eax.errors import InputError, InputWarning
from eax.problem.instance import Instance
from eaxtune.instances.generators import Generated, generate
from eaxtune.instances.group import as_paths, load_group, sample
from eaxtune.instances.member import Member, Target
from eaxtune.instances.sniffing import is_instance

POINTS = "x,y\n0,0\n0.5,1\n1,0.25\n"


def names(*sources, **options):
    return [member.name for member in load_group(sources, **options)]


@pytest.mark.filterwarnings("error")
def test_other_files_are_passed_over(folder_with):
    instances = {"a10.tsp": 1, "a2.TSP": 2, "b.txt": 3, "c.csv.gz": gzip.compress(POINTS.encode())}
    others = {
        "README.txt": "EDGE_WEIGHT_TYPE is EUC_2D",
        "notes.txt": "Made in 2020 from 3 maps.",
        "log.txt": "run 1 took 3.2\nrun 2 took 4.1\nrun 3 took 3.9\n",
        "order.txt": "0 5 3 1 4 2\n",
        "VERSION": "2024 12\n",
        "Makefile": "all:\n\techo 1 2\n",
        "a2.tour": "1 2 3",
        "a10.tsp.opt": "12",
        "tour.txt": "TYPE : TOUR\nTOUR_SECTION\n1\n",
        "optima.csv": "a2,5\n",
        "times.csv": "instance,seed,seconds\na2,1,0.5\na10,1,0.7\n",
        "plot.png": b"\x89PNG\0",
        ".DS_Store": b"\0\0\1",
        "._a2.tsp": b"\0\5",
        "__MACOSX/a.tsp": "",
        "results/runs.jsonl": "",
        "results/points.csv": POINTS,
    }
    folder = folder_with(instances | others)
    assert names(folder) == ["a2", "a10", "b", "c"]
    assert sorted(names(*folder.glob("*.*"))) == ["a10", "a2", "b", "c"]


@pytest.mark.filterwarnings("ignore:.*Blank distances")
def test_matrices_arrays_and_cities_named_with_a_hash_are_found(folder_with):
    folder = folder_with(
        {
            "a.atsp": "TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
            "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1 2\n3 0 4\n5 6 0\n",
            "edges.csv": "from,to,distance\nA,B,5\nA,C,6\nB,C,7\nA,D,8\nB,D,9\nC,D,4\n",
            "gates.csv": "#1 North,0,0\n#2 South,100,0\n#3 West,100,100\nYard,0,100\n",
            "sparse.csv": ",A,B,C,D,E\nA,,1,,,2\nB,1,,3,,\nC,,3,,4,\nD,,,4,,5\nE,2,,,5,\n",
            "triangle.txt": "0\n5 0\n6 7 0\n8 9 4 0\n3 2 1 9 0\n",
        }
    )
    np.save(folder / "points.npy", generate("uniform", 8, 1).points)
    assert [(m.name, m.instance.cities) for m in load_group([folder])] == [
        *(("a", 3), ("edges", 4), ("gates", 4), ("points", 8), ("sparse", 5), ("triangle", 5))
    ]


def test_a_town_under_geo_is_refused(folder_with):
    folder = folder_with({"a.csv": "lat,lon\n52.5,13.4\n52.51,13.4\n52.5,13.42\n52.52,13.43\n"})
    with pytest.raises(InputError, match="whole kilometres"):
        names(folder, metric="geo")


def test_a_matrix_with_very_long_rows_is_found(folder_with):
    row = ",".join(["1000000.25"] * 4000)
    assert is_instance(folder_with({"wide.txt": f"{row}\n" * 9}) / "wide.txt")


def test_an_unrelated_table_and_another_problem_are_passed_over_aloud(folder_with):
    folder = folder_with({"a.tsp": 1, "staff.csv": "who,role\nA,B\n", "b.vrp": ""})
    with pytest.warns(InputWarning, match="Passed over") as caught:
        assert names(folder) == ["a"]
    assert len(caught) == 2


def test_all_unreadable_instances_are_named_together(folder_with):
    folder = folder_with(
        {"a.tsp": 1, "b.tsp": "", "sub/c.csv": "x,y\n1,oops\n", "d.csv": b"PK\3\4"}
    )
    with pytest.raises(InputError, match=r"(?s)4 instances.*gone.*b\.tsp.*d\.csv.*c\.csv, line 2"):
        load_group([folder, folder / "gone"])


def test_subfolders_are_classes_and_names_are_unique(folder_with):
    folder = folder_with(
        {"u/9/a.tsp": 1, "v/9/a.tsp": 2, "w/b.tsp": 3, "w/b.csv": POINTS, "c.tsp": 4}
    )
    assert [(member.name, member.label) for member in load_group([folder])] == [
        ("c", "data"),
        ("u/9/a", "u/9"),
        ("v/9/a", "v/9"),
        ("b.csv", "w"),
        ("b.tsp", "w"),
    ]


def test_globs_and_exclusions_are_relative_to_the_base(folder_with):
    folder = folder_with({"a.tsp": 1, "sub/b.tsp": 2, "sub/b.tsp.opt": "1", "[c].tsp": 3})
    assert names("sub/*", base=folder) == ["b"]
    assert names("[c].tsp", base=folder) == ["[c]"]
    assert names("**/*.tsp", base=folder, exclude=["a"]) == ["[c]", "b"]
    assert names(".", base=folder, exclude=["sub/"]) == ["[c]", "a"]


def test_an_exclusion_does_not_apply_to_folders_above_the_group(folder_with):
    assert names(folder_with({"a.tsp": 1, "data2.tsp": 2}), exclude=["data*"]) == ["a"]


@pytest.mark.parametrize(
    "text",
    [
        "sub/b c.tsp\na.tsp",
        '\ufeff# mine\r\n\r\n"sub\\b c.tsp"\r\n a.tsp  # easy\r\n',
        "file;\nsub/*.tsp;\n./a.tsp;\n",
        "sub\na.tsp\n".encode("utf-16"),
    ],
)
def test_list_files_as_people_type_them(folder_with, text):
    folder = folder_with({"a.tsp": 1, "sub/b c.tsp": 2, "d.tsp": 3, "train.txt": text})
    assert names(folder / "train.txt") == ["b c", "a"]


@pytest.mark.parametrize(
    "text",
    [
        "# irace\nsub/b c.tsp --time 1\n#1.tsp\na.tsp --time 2 --log a.txt\n",
        '"sub/b c.tsp" 7542\n"#1.tsp"\n#d.tsp\na.tsp\t426  # easy\n',
    ],
)
def test_what_follows_a_path_in_a_list_is_passed_over_aloud(folder_with, text):
    folder = folder_with({"a.tsp": 1, "sub/b c.tsp": 2, "#1.tsp": 3, "d.tsp": 4, "l.txt": text})
    with pytest.warns(InputWarning, match="What follows a path.* is not used"):
        assert names(folder / "l.txt") == ["b c", "#1", "a"]


@pytest.mark.parametrize(
    "text",
    [
        'trainInstancesDir = "./inst"\nmaxExperiments = 200\n',
        'trainInstancesFile = "list.txt"\nparameterFile = "parameters.txt"\n',
        '# name switch type values\nelites "--elites " i,log (1, 8)\n',
    ],
)
def test_irace_s_other_files_are_named_as_such(folder_with, text):
    folder = folder_with({"a.tsp": 1, "other.txt": text})
    with pytest.raises(InputError, match=r"other\.txt: .* irace.*docs/scenarios\.md"):
        load_group([folder / "other.txt"])
    assert names(folder) == names(*folder.iterdir()) == ["a"]


def test_fingerprints_tell_constraints_apart_whatever_the_order_of_the_rows():
    def fingerprints(points, a, b, c):
        plain = Instance.from_points(points)
        fixed = [plain.with_fixed_edges([edge]) for edge in ((a, b), (a, c))]
        paths = [plain.as_path(), plain.as_path(a), plain.as_path(last=a)]
        return [Member("", "", each).fingerprint for each in (plain, *fixed, *paths)]

    points = generate("uniform", 8, 1).points
    assert fingerprints(points, 0, 1, 2) == fingerprints(points[::-1], 7, 6, 5)
    assert len(set(fingerprints(points, 0, 1, 2))) == 6


def test_a_path_loses_the_target_of_its_tour():
    square = Instance.from_points([(0, 0), (0, 100), (100, 100), (100, 0)])
    [path] = as_paths([Member("square", "", square, Target(400, "table"))])
    assert (path.instance.length(np.arange(4)), path.target) == (300, None)
    ring = square.with_fixed_edges([(0, 1), (1, 2), (2, 3), (3, 0)])
    with pytest.raises(InputError, match=r"^ring: "):
        as_paths([Member("ring", "", ring)])


def test_a_list_names_the_line_of_a_missing_file(folder_with):
    folder = folder_with({"alpha.tsp": 1, "train.txt": "alpha.tsp\nalpa.tsp\n"})
    with pytest.raises(InputError, match=r"train\.txt, line 2: .*Did you mean 'alpha\.tsp'"):
        load_group([folder / "train.txt"])


def test_the_same_points_in_another_order_or_format_are_used_once(folder_with):
    rows = "".join(f"{x},{y}\n" for x, y in generate("uniform", 8, 1).points[::-1])
    folder = folder_with({"a.tsp": 1, "b.tsp": 1, "c.csv": rows, "d.tsp": 2})
    with pytest.warns(InputWarning, match="b is a; c is a"):
        assert names(folder) == ["a", "d"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and pipes")
def test_link_loops_and_pipes_do_not_hang(folder_with):
    folder = folder_with({"a.tsp": 1})
    (folder / "loop").symlink_to(folder)
    os.mkfifo(folder / "pipe.tsp")
    assert names(folder) == ["a"]


@pytest.mark.parametrize("source", ["", "*.tsp", "gone", "x" * 5000])
def test_a_source_without_instances_is_refused(folder_with, source):
    with pytest.raises(InputError, match=r"No such|No instance"):
        load_group([source], base=folder_with({"README": ""}))


def test_samples_are_per_class_seeded_and_nested():
    members = load_group([Generated("uniform", 8, 20), Generated("grid", 8, 2)])

    def drawn(count, seed, members=members):
        return {member.name for member in sample(members, count, seed)}

    assert len(drawn(5, 0)) == 7
    assert drawn(3, 0) < drawn(5, 0) == drawn(5, 0, members[::-1]) != drawn(5, 1)
