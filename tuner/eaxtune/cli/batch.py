"""`eaxtune solve` on many instances."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from pathlib import Path

import eax
from eax.errors import InputError
from eaxtune import cli
from eaxtune.batch import running, writing
from eaxtune.batch.ledger import Ledger, Record
from eaxtune.cache import cache_folder
from eaxtune.cli import terminal
from eaxtune.cli.command import Output
from eaxtune.instances.batches import Item, holds_many, items
from eaxtune.instances.discovery import find_files
from eaxtune.store.outputs import OutputFile
from eaxtune.workers.local import physical_cores
from eaxtune.workers.pool import Pool

_MOST_TOLD = 20
_FEW_BYTES = 50_000
"""Without a limit or a target, so little data is solved before workers would have started."""

Files = list[tuple[Path, bool] | InputError]


@dataclass(frozen=True)
class Batch:
    """A batch as the command line gives it."""

    paths: Sequence[Path]
    solve: partial[Record]
    """It takes a `Source` and its file. The arguments that it holds tell batches apart."""
    metric: str | None
    scale: float | None
    to: Path | None
    jobs: int | None
    scheduler: str | None
    threads: int
    limited: bool
    """Whether a limit or a target decides how long an instance takes."""
    as_json: bool


def solve_batch(batch: Batch) -> Output:
    """Solve what is not solved yet, and then write and show all results in the input's order."""
    if batch.to:
        writing.check_suffix(batch.to)
    to = batch.to and OutputFile(batch.to, "file of results", keep=batch.paths)
    files = _files(batch)
    as_lines = batch.to is not None and batch.to.suffix.lower() == writing.LINES
    job = running.Job(batch.solve, batch.metric, batch.scale, as_lines)
    settings = repr((version("eaxtune"), batch.solve.args, batch.metric, batch.scale, as_lines))
    with Ledger(_ledger_path(batch, settings)) as ledger:
        try:
            _solve_the_rest(batch, job, files, settings, ledger)
        except KeyboardInterrupt:
            terminal.tell("Finished instances are kept, and the same command goes on from here.")
            raise
        tally = _Tally(keeps_rows=to is None and not batch.as_json, keeps_all=batch.as_json)
        records = map(tally.add, _records(files, settings, ledger))
        if to:
            with to.replacing() as path:
                writing.write_results(path, records)
        for _ in records:
            pass
        if not tally.failed or not tally.solved:
            ledger.discard()
    return tally.output(batch.to)


def _files(batch: Batch) -> Files:
    """Each with whether it holds many instances. An earlier output is not among them."""
    files: Files = []
    asked = partial(holds_many, metric=batch.metric, asked=True)
    for path in batch.paths:
        faults: list[str] = []
        if (path.suffix.lower() == ".npz" or len(batch.paths) == 1) and asked(path):
            found = [path]
        elif path.exists() and not path.is_file() and not path.is_dir():
            raise InputError(f"{path}: A batch is read twice, so it cannot come from a pipe.")
        else:
            sources = [path] * min(len(batch.paths), 2)  # among several, others are passed over
            found = [each.path for each in find_files(sources, Path(), (), faults)]
        files += map(InputError, dict.fromkeys(faults))
        for file in found:
            try:
                if batch.to is None or file.resolve() != batch.to.resolve():
                    files.append((file, asked(file)))
            except InputError as error:
                files.append(error)
    if all(isinstance(file, InputError) for file in files):
        raise InputError(str(files[0]) if files else "None of these files is an instance.")
    return files


def _ledger_path(batch: Batch, settings: str) -> Path:
    if batch.to:
        return batch.to.with_name(f"{batch.to.name}.partial")
    command = repr((settings, [path.resolve() for path in batch.paths]))
    return cache_folder() / "batches" / hashlib.sha256(ascii(command).encode()).hexdigest()[:32]


def _solve_the_rest(
    batch: Batch, job: running.Job, files: Files, settings: str, ledger: Ledger
) -> None:
    def waiting() -> Iterator[tuple[bytes, Item]]:
        keyed = ((item.key(settings), item) for item in items(files))
        return ((key, item) for key, item in keyed if key not in ledger)

    total = done = size = 0
    for item in items(files):
        total, solved = total + 1, item.key(settings) in ledger
        done, size = done + solved, size + len(item.content) * (not solved)
    if done:
        terminal.tell(f"Going on: {done:,} of {total:,} instances were solved before.")
    jobs = batch.jobs or max(physical_cores() // batch.threads, 1)
    is_quick = min(jobs, total - done) <= 1 or (size < _FEW_BYTES and not batch.limited)
    with terminal.progress_bars() as progress:

        def advance(count: int) -> None:
            nonlocal done
            done += count
            progress(f"Solving {total:,} instances", done, total)

        if done == total or (is_quick and batch.scheduler is None):
            running.run_here(job, waiting(), ledger, advance)
            return
        with Pool(min(jobs, total - done), batch.scheduler, prepare=eax.warmup) as pool:
            pool.start(progress)
            running.run_on(pool, job, waiting(), ledger, advance)


def _records(files: Files, settings: str, ledger: Ledger) -> Iterator[Record]:
    for item in items(files):
        record = ledger.get(item.key(settings)) or {"error": "It changed during the batch."}
        yield {"instance": item.name, "source": item.origin} | record | {"instance": item.name}


@dataclass
class _Tally:
    """What is said of the results, gathered as they pass."""

    keeps_rows: bool
    keeps_all: bool
    solved: int = 0
    failed: int = 0
    length: float = 0
    shorter: int = 0
    longer: int = 0
    given: int = 0
    kept: list[Record] = field(default_factory=list)
    told: set[str] = field(default_factory=set)

    def add(self, record: Record) -> Record:
        where = f"{record['source']}: " * bool(record["source"])
        if record["error"] is not None:
            self.failed += 1
            if self.failed <= _MOST_TOLD:
                terminal.tell(f"error: {where}{record['error']}")
        else:
            self.solved += 1
            self.length += record["length"]
        for warning in record.pop("warnings", ()):
            if warning not in self.told and len(self.told) < _MOST_TOLD:
                self.told.add(warning)
                terminal.tell(f"warning: {where}{warning}")
        if "given_length" in record:
            difference = record["length"] - record["given_length"]
            self.given += 1
            self.shorter += difference < -2 * record["length_error"]
            self.longer += difference > 2 * record["length_error"]
        if self.keeps_all:
            self.kept.append({key: value for key, value in record.items() if key != "line"})
        elif self.keeps_rows:
            self.kept.append({key: record.get(key) for key in _SHOWN})
        return record

    def output(self, to: Path | None) -> Output:
        mean = self.length / self.solved if self.solved else math.nan
        text: list[str | terminal.TextTable] = list(_table(self.kept)) if self.keeps_rows else []
        summary = f"Solved {self.solved:,} of {self.solved + self.failed:,} instances"
        text.append(summary + (f", with a mean length of {mean:.7g}." if self.solved else "."))
        if self.given:
            text.append(
                f"Of the {self.given:,} tours in the input, {self.shorter:,} are longer than ours "
                f"and {self.longer:,} are shorter."
            )
        text.append(f"Wrote {to}" if to else "--to FILE writes the tours.")
        data = {"solved": self.solved, "failed": self.failed, "mean_length": mean}
        return Output(data | {"results": self.kept}, text, cli.BAD_INPUT if self.failed else 0)


_SHOWN = {"instance": "", "cities": ",", "length": ".10g", "gap": ".2%", "seconds": ".3f"}


def _table(records: list[Record]) -> Iterator[str]:
    """Plain columns, since there may be many thousands of rows."""
    keys = [key for key in _SHOWN if any(record[key] is not None for record in records)]
    rows = [keys] + [
        ["-" if record[key] is None else format(record[key], _SHOWN[key]) for key in keys]
        for record in records
    ]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ("  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows)
