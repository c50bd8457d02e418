"""Running the C++ program GA-EAX-restart as a black box, which is judged by what it prints."""

import re
from pathlib import Path

import eax
from eax.formats.tsplib.instances import write_instance
from eaxtune.solvers.outside.process_tree import ProcessTree, spawning
from eaxtune.solvers.outside.reaper import in_reaper

POPULATION, OFFSPRING = 100, 30
REPORT_EVERY = 50
_ANY_LENGTH = 2**31 - 1


def _run(
    binary: str, instance: eax.Instance, *arguments: int, until: str | None = None
) -> tuple[float, str]:
    """Its CPU seconds and its output. It is ended at a line that begins with `until`."""
    program = str(Path(binary).absolute())

    def run(instance: eax.Instance, folder: Path) -> tuple[float, str]:
        write_instance(path := folder / "instance.tsp", instance)
        start, lines = spawning([program, str(path), *map(str, arguments)], folder), []
        with ProcessTree(start, by_line=True) as tree:
            while tree.status is None and not any(until and x.startswith(until) for x in lines):
                lines += [line.decode() for line in tree.wait()]
            tree.kill()
            return tree.cpu_seconds(), "\n".join([*lines, *map(bytes.decode, tree.last_lines())])

    return in_reaper(run, instance)


def run_to_target(
    binary: str,
    instance: eax.Instance,
    target: int,
    cutoff: int,
    seed: int,
    population: int = POPULATION,
    offspring: int = OFFSPRING,
) -> dict:
    """CPU seconds less those of a run that only sets up, and the attempts that it took."""
    set_up, _ = _run(binary, instance, 2, 1, _ANY_LENGTH, cutoff, seed)
    seconds, output = _run(binary, instance, population, offspring, target, cutoff, seed)
    best = int(re.search(r"bestval = (\d+)", output)[1])
    attempts = len(re.findall(r"^Run \d+", output, re.MULTILINE))
    return {"seconds": seconds - set_up, "solved": best <= target, "attempts": attempts}


def first_attempt(binary: str, instance: eax.Instance, seed: int) -> list[tuple[float, float]]:
    """The best and the mean length that it prints every `REPORT_EVERY` generations."""
    _, output = _run(binary, instance, POPULATION, OFFSPRING, 1, 120, seed, until="Run 1")
    reports = re.findall(r"^\d+:\s+(\d+)\s+([\d.]+)", output.partition("Run 1")[0], re.MULTILINE)
    return [(float(best), float(mean)) for best, mean in reports]
