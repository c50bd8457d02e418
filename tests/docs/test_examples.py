"""Every block of code in the README and docs/ runs, with the real solver.

A page's blocks run in order, in a folder of their own that starts with the files of `user_files`.
They depart from the text only as `SHORTENED`, `NOT_RUN` and `as_run` say.
"""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from functools import partial
from pathlib import Path

import pytest

import eaxtune
from eaxtune.cli import command
from eaxtune.cli.app import run
from tests.docs.pages import blocks, each_page
from tests.docs.user_files import CITIES, write_user_files
from tests.eaxtune.workers.dask_cluster import DaskCluster

pytestmark = pytest.mark.slow

FEW = {"jobs": 1, "sample": 8, "gap": 0.2}
SHORTENED = {
    "tune": FEW | {"max_runs": 40, "test_seeds": 1},
    "study": FEW
    | {"max_runs": 8, "repetitions": 1, "selection_runs": 1, "ablation_runs": 1, "test_seeds": 1},
    "compare": FEW | {"seeds": 1},
    "sweep": FEW | {"seeds": 1, "sample": 2},
    "census": FEW | {"seeds": 1},
    "check": FEW,
    "targets": {"jobs": 1},
    "evolve": {"jobs": 1, "cities": CITIES, "count": 1, "generations": 1, "confirm_seeds": 1},
    "export": {"force": True},  # so few instances cannot give the verdict `better`
}
"""Keywords that override those of each call, from the command line and from Python."""

NOT_RUN = {
    r"venv|pip install|pytest": "installs or tests the project, as .ci/run does",
    r"^dask (scheduler|worker)": "listens on the network; a cluster on loopback stands in",
    r"://(?!127\.0\.0\.1:)": "names another host",
    r"SLURMCluster": "needs Slurm",
    r"\bDATA\b": "needs instances that are not ours to ship",
    r"^python (-m )?benchmarks": "a long benchmark",
    r"lkh-friendly|eax-friendly": "needs LKH",
}
"""Of these, eaxtune's commands still go through its parser, and Python through its compiler."""

HEAD_NODE = "tcp://head:8786"


def as_run(text, scheduler):
    """Generators make tiny instances, deadlines come soon, and the cluster is ours."""
    text = re.sub(r"(eaxtune solve .*--(cutoff|time-limit)) \S+", r"\1 0.2", text)
    text = re.sub(r"(--objective (quality|anytime) --cutoff) \S+", r"\1 0.005", text)
    text = re.sub(r"(\bcities = |--cities )\d+", rf"\g<1>{CITIES}", text)
    text = re.sub(r"--count \d{3}", "--count 20", text)
    text = re.sub(r"(\blike\b.*\bcities\W+)\d+", rf"\g<1>{CITIES - 4}", text)
    return text.replace("eaxtune export", "eaxtune export --force").replace(HEAD_NODE, scheduler)


def runnable(text):
    return not any(re.search(pattern, text) for pattern in NOT_RUN)


def bash(script):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.check_output(["bash", "-c", script], env=os.environ | {"PATH": path})


def run_command(line):
    """eaxtune runs in this process, to spare its start-up; bash expands its arguments."""
    program, _, rest = line.partition(" ")
    if program == "eaxtune":
        arguments = bash(f"printf '%s\\0' {rest}").decode().split("\0")[:-1]
        with pytest.MonkeyPatch.context() as patch:
            if not runnable(line):
                patch.setattr(command, "_guarded", lambda *_, **__: 0)
            assert run(arguments) == 0, line
    elif runnable(line):
        bash(line)


def run_shell(text):
    for line in re.split(r"\n|&&", text.replace("\\\n", " ")):
        run_command(line.strip().removeprefix(".venv/bin/"))


def run_toml(text):
    Path("example.toml").write_text(text)
    keys = tomllib.loads(text).keys()
    if "groups" in keys:
        run_command("eaxtune study example.toml")
    elif "command" in keys:
        run_command("eaxtune check my-instances --solver example.toml")
    elif keys & {"instances", "train"}:
        run_command("eaxtune check example.toml")
    else:
        run_command("eaxtune solve a.tsp --config example.toml")


def run_yaml(text):
    Path("space.yaml").write_text(text)
    run_command("eaxtune tune my-instances --space space.yaml --out own-space")


def run_csv(text):
    Path("example.csv").write_text(text)
    if "length" in text:
        assert eaxtune.Scenario("berlin52.tsp", optima="example.csv").members[0].target
    else:
        run_command("eaxtune solve example.csv")


def run_python(text, names):
    code = compile(text, "<example>", "exec")
    if runnable(text):
        exec(code, names)


def overriding(function, keywords):
    return lambda *arguments, **given: function(*arguments, **given | keywords)


@pytest.fixture(scope="module")
def user_folder(tmp_path_factory):
    """No command writes its report, which takes longer than all the rest."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EAXTUNE_CACHE", str(tmp_path_factory.mktemp("cache")))
        for name in ("tune", "compare", "study", "census", "sweep"):
            patch.setattr(f"eaxtune.commands.{name}.try_to_report", lambda records: None)
        for name, keywords in SHORTENED.items():  # in vars(), so that no lazy name stays behind
            patch.setitem(vars(eaxtune), name, overriding(getattr(eaxtune, name), keywords))
        write_user_files(folder := tmp_path_factory.mktemp("user"))
        yield folder


@pytest.fixture
def scheduler(page, tmp_path):
    if not any(HEAD_NODE in text for _, text in blocks(page)):
        yield ""
        return
    with DaskCluster(tmp_path) as cluster:
        cluster.add_worker()
        yield cluster.address


@each_page
def test_the_examples_run(page, user_folder, scheduler, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(user_folder, tmp_path / "user", symlinks=True))
    runners = {
        "sh": run_shell,
        "python": partial(run_python, names={}),
        "toml": run_toml,
        "yaml": run_yaml,
        "csv": run_csv,
    }
    for language, text in blocks(page):
        if language != "text":
            assert language in runners, "mark a block that is not an example as `text`"
            runners[language](as_run(text, scheduler))
