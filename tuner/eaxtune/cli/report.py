"""`eaxtune report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import eaxtune
from eaxtune.cli.command import Output


def report(folder: Annotated[Path, Argument(metavar="DIR", help="A run folder.")]) -> Output:
    """Write a run folder's report.html again, with its figures and tables.

    The run may be unfinished or still going on, and the folder may have been moved.

    Example: eaxtune report results/tune-quickstart
    """
    path = eaxtune.write_report(folder)
    return Output({"out": path.parent, "report": path}, [f"Wrote {path}"])
