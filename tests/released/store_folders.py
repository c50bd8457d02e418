"""Write the stored folders. Run it with release 0.1.0 installed: see tests/fixtures/README.md."""

import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from pathlib import Path

from tests.released.stored_folders import (
    COMMANDS,
    EXPORT_OPTIONS,
    EXPORTS,
    INTERRUPTED,
    RELEASE,
    journals,
    loaded,
)

EAXTUNE = str(Path(sys.executable).with_name("eaxtune"))
SEARCH_RUNS_BEFORE_INTERRUPT = {
    "tune-interrupted": 35,
    "tune-degrees-interrupted": 4,
    "study-interrupted": 14,
}
NOT_KEPT = ("report.html", "figures", "tables", "runs.csv", ".eaxtune.lock", "lock")
RESULTS, CACHE = Path("results"), Path("cache")


def eaxtune(command):
    """What a command prints with `--json`."""
    print("eaxtune", command, flush=True)
    return json.loads(subprocess.check_output([EAXTUNE, *command.split(), "--json"]))


def write_instances():
    eaxtune("generate uniform --cities 60 --count 8 --seed 1 --out inputs/plain")
    eaxtune("generate clustered --cities 50 --count 8 --seed 2 --out inputs/clumps")
    Path("inputs/towns").mkdir()
    draw = random.Random(1).random
    for number in range(8):
        rows = [f"{45 + 8 * draw():.4f},{5 + 12 * draw():.4f}\n" for _ in range(40)]
        Path(f"inputs/towns/towns-{number}.csv").write_text("latitude,longitude\n" + "".join(rows))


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
    summary = eaxtune(COMMANDS[name])
    folder = Path(summary["out"])
    expected = {"folder": folder.name}
    if name in INTERRUPTED:
        expected |= {"summary": summary, "journals": journals(folder)}
        shutil.rmtree(folder)
        shutil.rmtree(CACHE, ignore_errors=True)
        interrupt(COMMANDS[name], SEARCH_RUNS_BEFORE_INTERRUPT[name])
    expected["loaded"] = loaded(folder)
    expected["exports"] = {}
    for options in EXPORT_OPTIONS.get(name, ()):
        export = eaxtune(f"export {folder} {options}")
        expected["exports"][options] = {key: export[key] for key in ("config", "provenance")}
    shutil.move(folder, kept / folder.name)
    return expected


def hide_machine(folder):
    for path in folder.rglob("*.jsonl"):
        path.write_text(re.sub(r'"(host|cpu_model)":( ?)"[^"]*"', r'"\1":\2"\1"', path.read_text()))


def main():
    for source in ("scenario.toml", "study.toml", "space.yaml"):
        shutil.copy(RELEASE / "inputs" / source, _folder("inputs"))
    write_instances()
    eaxtune(f"{COMMANDS['targets']} --to inputs/optima.csv")
    shutil.copytree(CACHE, "kept/cache")
    shutil.copytree("inputs", "kept/inputs")
    shutil.rmtree(RESULTS)
    for name in COMMANDS:
        expected = store(name, _folder("kept/results"))
        (_folder("kept/expected") / f"{name}.json").write_text(json.dumps(expected) + "\n")
    for form, file in EXPORTS.items():
        to = _folder("kept/exports") / file
        eaxtune(f"export kept/results/tune-shapes --force --format {form} --to {to}")
    hide_machine(Path("kept/results"))
    shutil.copytree("kept", RELEASE, ignore=shutil.ignore_patterns(*NOT_KEPT), dirs_exist_ok=True)


def _folder(name):
    Path(name).mkdir(parents=True, exist_ok=True)
    return Path(name)


if __name__ == "__main__":
    os.environ["EAXTUNE_CACHE"] = str(CACHE)
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        main()
