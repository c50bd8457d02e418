"""Write the stored folders of the installed release: see tests/fixtures/README.md."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from importlib import metadata
from pathlib import Path

from tests.released.stored_folders import EXPORTS, RELEASES, loaded

EAXTUNE = str(Path(sys.executable).with_name("eaxtune"))
RELEASE = RELEASES[metadata.version("eaxtune").rpartition(".")[0]]
SEARCH_RUNS_BEFORE_INTERRUPT = 14
NOT_KEPT = ("report.html", "figures", "tables", "runs.csv", ".eaxtune.lock", "lock")
RESULTS, CACHE = Path("results"), Path("cache")


def eaxtune(command):
    """What a command prints with `--json`."""
    print("eaxtune", command, flush=True)
    return json.loads(subprocess.check_output([EAXTUNE, *command.split(), "--json"]))


def interrupt(command, search_runs):
    """Stop a command by SIGTERM once its searches have made that many runs.

    It is held up halfway, since a search notes its incumbent only as wall time passes.
    """
    with subprocess.Popen([EAXTUNE, *command.split()]) as process:
        _wait_for(process, search_runs // 2)
        process.send_signal(signal.SIGSTOP)
        time.sleep(3)
        process.send_signal(signal.SIGCONT)
        _wait_for(process, search_runs)
        process.terminate()
    assert process.returncode == 130


def _wait_for(process, search_runs):
    while process.poll() is None and _search_runs() < search_runs:
        time.sleep(0.005)


def _search_runs():
    lines = "".join(path.read_text() for path in RESULTS.rglob("runs.jsonl"))
    return len(re.findall(r'"phase": ?"search"', lines))


def store(name, kept):
    """Make one folder with an empty cache, move it to `kept`, and return what tests expect."""
    shutil.rmtree(CACHE, ignore_errors=True)
    summary = eaxtune(RELEASE.commands[name])
    folder = Path(summary["out"])
    expected = {"folder": folder.name}
    if name in RELEASE.interrupted:
        shutil.rmtree(folder)
        shutil.rmtree(CACHE, ignore_errors=True)
        interrupt(RELEASE.commands[name], SEARCH_RUNS_BEFORE_INTERRUPT)
    expected["loaded"] = loaded(folder)
    expected["exports"] = {}
    for options in RELEASE.export_options.get(name, ()):
        export = eaxtune(f"export {folder} {options}")
        expected["exports"][options] = {key: export[key] for key in ("config", "provenance")}
    shutil.move(folder, kept / folder.name)
    return expected


def hide_machine(folder):
    for path in folder.rglob("*.*"):
        if path.suffix in (".toml", ".json"):
            path.write_text(path.read_text().replace(str(Path.cwd()), "/home/user"))
    for path in folder.rglob("*.jsonl"):
        path.write_text(re.sub(r'"(host|cpu_model)":( ?)"[^"]*"', r'"\1":\2"\1"', path.read_text()))


def main():
    RELEASE.copy_inputs()
    folders = {}
    for name in RELEASE.commands:
        expected = store(name, _folder("kept/results"))
        folders[name] = Path("kept/results", expected["folder"])
        (_folder("kept/expected") / f"{name}.json").write_text(json.dumps(expected) + "\n")
    exports = _folder("kept/exports")
    for form, file in EXPORTS.items():
        eaxtune(f"export {folders['tune']} --force --format {form} --to {exports / file}")
    for objective in ("deadline", "latency"):
        if folder := folders.get(f"tune-{objective}"):
            eaxtune(f"export {folder} --force --to {exports / objective}.toml")
    eaxtune(f"export {folders['study']} --force --selector --to {exports / 'selector.toml'}")
    hide_machine(Path("kept"))
    ignored = shutil.ignore_patterns(*NOT_KEPT)
    shutil.copytree("kept", RELEASE.path, ignore=ignored, dirs_exist_ok=True)


def _folder(name):
    Path(name).mkdir(parents=True, exist_ok=True)
    return Path(name)


if __name__ == "__main__":
    os.environ["EAXTUNE_CACHE"] = str(CACHE)
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        main()
