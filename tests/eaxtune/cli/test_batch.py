import csv
import gzip
import json
from pathlib import Path

import numpy as np
import pytest

import eax
from eaxtune.batch import running
from eaxtune.cli import batch
from eaxtune.cli.app import run

POINTS = np.random.default_rng(0).random((5, 24, 2))
MATRICES = np.random.default_rng(1).integers(1, 99, (3, 6, 6)) * (1 - np.eye(6, dtype=int))


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lines(stack, tail=""):
    return "".join(" ".join(map(str, each.ravel())) + f"{tail}\n" for each in stack)


def solved(capsys, *words, status=0):
    assert run(["solve", *words, "--json"]) == status
    return json.loads(capsys.readouterr().out)["results"]


@pytest.mark.parametrize("stack", [POINTS, MATRICES], ids=["points", "matrices"])
def test_every_form_gives_the_results_of_single_calls(capsys, stack):
    np.save("a.npy", stack)
    np.savez("a.npz", locs=stack, note=[1])
    Path("a.txt").write_text(lines(stack))
    given = " output " + " ".join(map(str, [*range(1, len(stack[0]) + 1), 1]))
    Path("b.txt.gz").write_bytes(gzip.compress(lines(stack, given).encode()))
    Path("folder").mkdir()
    for index, each in enumerate(stack):
        np.savetxt(f"folder/{index}.csv", each, delimiter=",")
    files = sorted(map(str, Path("folder").iterdir()))
    expected = [eax.solve(eax.read(file)).length for file in files]
    for words in (["a.npy"], ["a.npz"], ["a.txt"], ["folder"], files, ["b.txt.gz"]):
        results = solved(capsys, *words, "--jobs", "1")
        assert [each["length"] for each in results] == expected, words
    assert results[1]["given_length"] == eax.read(files[1]).length(range(len(stack[0])))


def test_labelled_lines_keep_the_numbers_and_close_the_tour(capsys):
    np.save("a.npy", POINTS)
    results = solved(capsys, "a.npy", "--to", "a.txt")
    written = Path("a.txt").read_text().splitlines()
    for points, result, line in zip(POINTS, results, written, strict=True):
        numbers, tour = (np.array(part.split(" "), float) for part in line.split(" output "))
        assert numbers.tolist() == points.ravel().tolist()
        assert (tour[0], tour[-1], sorted(tour[1:])) == (1, 1, list(range(1, 25)))
        length = np.hypot(*np.diff(points[tour.astype(int) - 1], axis=0).T).sum()
        assert length == pytest.approx(result["length"], abs=result["length_error"])
    assert sorted(path.name for path in Path().glob("a.*")) == ["a.npy", "a.txt"]


def test_a_bad_line_stops_no_other_and_is_all_that_is_solved_again(capsys):
    Path("a.txt").write_text(lines(POINTS[:3]) + "0.5 0.5 oops 1\n" + lines(POINTS[4:]))
    assert run(["solve", "a.txt", "--to", "out.csv"]) == 2
    assert "a.txt, line 4: 'oops' is not a number" in capsys.readouterr().err
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [bool(row["tour"]) for row in rows] == [True, True, True, False, True]
    Path("a.txt").write_text(lines(POINTS))
    assert run(["solve", "a.txt", "--to", "out.csv"]) == 0
    assert "4 of 5 instances were solved before" in capsys.readouterr().err


def test_an_interrupted_batch_goes_on_unless_its_settings_changed(capsys, monkeypatch):
    np.save("a.npy", POINTS)
    whole, record, calls = solved(capsys, "a.npy"), running.Job._record, []

    def counted(job, item):
        calls.append(item.name)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return record(job, item)

    monkeypatch.setattr(running.Job, "_record", counted)
    assert run(["solve", "a.npy", "--to", "out.jsonl"]) == 130
    Path("copy.jsonl.partial").write_bytes(Path("out.jsonl.partial").read_bytes())
    again = solved(capsys, "a.npy", "--to", "out.jsonl")
    assert [each["tour"] for each in again] == [each["tour"] for each in whole]
    assert calls.count("a[0]") == 1
    solved(capsys, "a.npy", "--to", "copy.jsonl", "--seed", "1")
    assert calls.count("a[0]") == 2


def test_workers_give_the_same_tours(capsys, monkeypatch):
    np.save("a.npy", POINTS)
    alone = solved(capsys, "a.npy", "--jobs", "1")
    monkeypatch.setattr(batch, "_FEW_BYTES", 0)
    shared = solved(capsys, "a.npy", "--jobs", "2")
    assert [each["tour"] for each in shared] == [each["tour"] for each in alone]


def test_a_square_of_numbers_is_not_guessed_at(capsys):
    Path("a.txt").write_text(lines(np.random.default_rng(0).random((20, 10, 2))))
    assert run(["solve", "a.txt"]) == 2
    assert "may be a distance matrix, or an instance a line" in capsys.readouterr().err
    assert len(solved(capsys, "a.txt", "--metric", "EUC_2D")) == 20
    assert run(["solve", "a.txt", "--metric", "EXPLICIT", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cities"] == 20


@pytest.mark.parametrize(
    "words", [["--to", "mine.csv"], ["--to", "a.npy"], ["--to", "a.xlsx"], ["--tour", "a.tour"]]
)
def test_no_file_of_the_users_is_replaced(words):
    np.save("a.npy", POINTS)
    Path("mine.csv").write_text("notes")
    assert run(["solve", "a.npy", *words]) == 2
    assert (Path("mine.csv").read_text(), np.load("a.npy").shape) == ("notes", POINTS.shape)
