import codecs
import json
import resource
from functools import partial

import pytest

from eax.config import Config
from eax.errors import InputError
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.store.journal import Journal, read_journal
from eaxtune.store.journal_lines import decode, encode
from tests.eaxtune.runs.fakes import run

RUNS = [
    run(0),
    run(1, instance="Zürich\n\u2028\udcff", tour=(2, 0, 1), target=None, status="timeout"),
    run(2, status="crashed", error="it died", length=None, trace=(), substitute=Config(elites=3)),
]


def append(path, runs):
    with Journal(path, partial(decode, EMBEDDED)) as journal:
        for entry in runs:
            journal.append(entry.key, entry, encode(entry))


def read(path):
    return list(read_journal(path, partial(decode, EMBEDDED)).values())


@pytest.fixture
def path(tmp_path):
    append(tmp_path / "runs.jsonl", RUNS)
    return tmp_path / "runs.jsonl"


def test_runs_come_back_as_they_were_written(path):
    assert read(path) == RUNS


def test_a_last_line_torn_anywhere_is_dropped_and_written_again(path):
    whole = path.read_bytes()
    for size in range(whole.rindex(b"\n", 0, -1) + 1, len(whole) - 1, 23):
        path.write_bytes(whole[:size])
        assert read(path) == RUNS[:2]
        append(path, RUNS[2:])
        assert path.read_bytes() == whole


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data[:-1],
        lambda data: data + b"\0" * 100,
        lambda data: data.replace(b"\n", b"\r\n\r\n"),
        lambda data: codecs.BOM_UTF8 + data,
        lambda data: data + data,
    ],
    ids=["no line end", "power cut", "blank lines", "BOM", "repeated lines"],
)
def test_harmless_changes_lose_no_run_and_repeat_none(path, change):
    path.write_bytes(change(path.read_bytes()))
    append(path, [run(3)])
    assert read(path) == [*RUNS, run(3)]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"format":1,"pha', "not valid JSON"),
        ("[1, 2]", "did not write it"),
        ('{"format":1}', "'phase' is missing"),
        ('{"format":2}', "newer eaxtune"),
        ({"status": "fine"}, "'status' cannot be"),
        ({"cpu_seconds": "fast"}, "'cpu_seconds' cannot be"),
        ({"trace": [[1]]}, "'trace' cannot be"),
        ({"config": {"population": -1}}, "population must be"),
    ],
)
def test_damage_elsewhere_is_reported_with_its_line_and_left_alone(path, line, cause):
    lines = path.read_text().splitlines()
    lines[1] = line if isinstance(line, str) else json.dumps(json.loads(lines[1]) | line)
    path.write_text("\n".join(lines))
    with pytest.raises(InputError, match=f"runs.jsonl, line 2.*{cause}"):
        append(path, [])
    assert path.read_text() == "\n".join(lines)


def test_parameters_added_later_read_as_vanilla_and_new_fields_are_passed_over(path):
    line = json.loads(path.read_text().splitlines()[0])
    path.write_text(json.dumps(line | {"config": {"population": 40}, "novelty": 1}))
    assert read(path) == RUNS[:1]


def test_a_line_that_does_not_fit_on_the_disk_leaves_nothing_behind(path):
    before, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 50, limits[1]))
    try:
        with pytest.raises(OSError, match="the disk is full"):
            append(path, [run(3)])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_bytes() == before
