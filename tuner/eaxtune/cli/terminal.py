"""Everything that reaches the user's terminal. Names from files stay text, whatever they hold."""

import io
import logging
import re
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from eax.errors import InputWarning

if TYPE_CHECKING:
    from eaxtune.workers.progress import ProgressCallback

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_LINE_SECONDS = 60


class TextTable(NamedTuple):
    """The first column is a name, and the others are aligned to the right."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]


def never_fail_to_encode() -> None:
    """A name that the terminal's encoding lacks must not cost the result of a long run."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def tell(message: str) -> None:
    """A message on stderr."""
    print(_printable(message), file=sys.stderr, flush=True)


def show(parts: Iterable[str | TextTable]) -> None:
    """A command's result on stdout."""
    for part in parts:
        if isinstance(part, TextTable):
            _show_table(part)
        else:
            print(_printable(part))


def _printable(text: str) -> str:
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def _show_table(table: TextTable) -> None:
    import rich.table
    from rich.console import Console
    from rich.text import Text

    drawn = rich.table.Table(box=None, pad_edge=False)
    for column, title in enumerate(table.header):
        heading = Text(_printable(title))
        drawn.add_column(heading, justify="right" if column else "left", overflow="fold")
    for row in table.rows:
        drawn.add_row(*(Text(_printable(str(cell))) for cell in row))
    Console(width=None if sys.stdout.isatty() else 1000).print(drawn)


class _Teller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


@contextmanager
def messages() -> Iterator[None]:
    """Print the library's notes and warnings as plain lines, each warning once."""
    told: set[str] = set()

    def tell_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in told:
            told.add(str(message))
            tell(f"warning: {message}")

    handler = _Teller()
    levels = {log: log.level for log in map(logging.getLogger, ("eax", "eaxtune"))}
    for log in levels:
        log.addHandler(handler)
        log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = tell_warning
            yield
    finally:
        for log, level in levels.items():
            log.removeHandler(handler)
            log.setLevel(level)


def progress_lines(clock: Callable[[], float] = time.monotonic) -> "ProgressCallback":
    """A line a minute, so that a log shows how far a long step has come."""
    last = clock()

    def update(task: str, done: float, total: float | None, /) -> None:
        nonlocal last
        if total and clock() - last >= _LINE_SECONDS:
            last = clock()
            tell(f"{task}: {min(done / total, 1):.0%} done.")

    return update


@contextmanager
def progress_bars() -> Iterator["ProgressCallback"]:
    """A bar with the time left for the current step, or lines if stderr is no terminal."""
    if not sys.stderr.isatty():
        yield progress_lines()
        return
    from rich import progress
    from rich.console import Console

    bars = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=Console(file=sys.stderr, soft_wrap=True),
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
    )

    def update(task: str, done: float, total: float | None, /) -> None:
        if bars.tasks and bars.tasks[0].fields["step"] != task:
            bars.remove_task(bars.task_ids[0])
        if not bars.tasks:
            bars.add_task(_printable(task), total=total, completed=int(done), step=task)
        bars.update(bars.task_ids[0], completed=done, total=total)

    with bars:
        yield update


@contextmanager
def status_line() -> Iterator[Callable[[str], None] | None]:
    """One line that each call replaces, and that goes in the end, if stderr is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(file=sys.stderr).status("Setting up", refresh_per_second=4) as status:
        yield lambda text: status.update(Text(_printable(text)))
