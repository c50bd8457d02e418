"""Writing a run folder's report, on request or as a command's last step."""

import logging
from os import PathLike
from pathlib import Path

from eax.formats.paths import user_path
from eaxtune.experiment.records import Records
from eaxtune.report import build

log = logging.getLogger("eaxtune")


def write_report(folder: str | PathLike[str]) -> Path:
    """Write a run folder's report.html, with its figures and tables, and return its path.

    The run may be unfinished, or going on. The instance files are not needed.
    """
    return build.build_report(Records.read(user_path(folder)))


def try_to_report(records: Records) -> None:
    """The results are on disk by now, so a failure here is a warning and no more."""
    try:
        log.info(f"Wrote {build.build_report(records)}")
    except Exception as error:
        log.warning(
            f"warning: the results are saved, but the report could not be written ({error}). "
            f"To try again: eaxtune report {records.path}"
        )
