"""A run folder becomes report.html, figures/ and tables/."""

import base64
import logging
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import jinja2

from eaxtune.experiment.records import Records
from eaxtune.report import figures, tables
from eaxtune.report.blocks import Chart, Page, Table
from eaxtune.report.pages.census import census_page
from eaxtune.report.pages.closing import records_page
from eaxtune.report.pages.compare import compare_page
from eaxtune.report.pages.study import study_page
from eaxtune.report.pages.sweep import sweep_page
from eaxtune.report.pages.tune import tune_page
from eaxtune.report.text import printable, shown
from eaxtune.store.storage import write_atomically, writing

log = logging.getLogger("eaxtune")

REPORT = "report.html"
_PAGES: dict[str, Callable[[Records[Any]], Page]] = {
    "tune": tune_page,
    "compare": compare_page,
    "study": study_page,
    "census": census_page,
    "sweep": sweep_page,
}
_IMAGE_BYTES = 3_000_000
"""Figures beyond this are only linked, which keeps any page under 5 MB."""
_ROWS_SHOWN = 200
_OWN_FILE = re.compile(r'href="((?:figures|tables)/[\w-]+\.(?:pdf|svg|csv|tex))"')


def build_report(source: Records) -> Path:
    """Write report.html with its figures and tables, and return the path of the page."""
    page = _PAGES.get(source.command, records_page)(source)
    blocks = [*page.answer, *(block for section in page.sections for block in section.blocks)]
    images = _save_charts([block for block in blocks if isinstance(block, Chart)], source.path)
    for block in blocks:
        if isinstance(block, Table):
            tables.save(block, _subfolder(source.path, "tables"))
    html = _template().render(page=page, folder=source, images=images)
    path = source.path / REPORT
    outdated = _linked_by(path) - set(_OWN_FILE.findall(html))
    write_atomically(path, html)
    for name in outdated:
        with suppress(OSError):
            (source.path / name).unlink()
    return path


def _save_charts(charts: list[Chart], folder: Path) -> dict[str, str]:
    """Each drawn chart's SVG in base64, by name; empty where the page has no room for it."""
    images, room = {}, _IMAGE_BYTES
    for chart in charts:
        try:
            drawing = figures.draw(chart)
        except Exception as error:  # one figure must not cost the page
            log.warning(f"warning: the figure '{chart.name}' could not be drawn: {error!r}")
            continue
        for suffix, content in drawing._asdict().items():
            write_atomically(_subfolder(folder, "figures") / f"{chart.name}.{suffix}", content)
        encoded = base64.b64encode(drawing.svg).decode()
        images[chart.name] = encoded if len(encoded) <= room else ""
        room -= len(images[chart.name])
    return images


def _subfolder(folder: Path, name: str) -> Path:
    with writing(folder / name):
        (folder / name).mkdir(exist_ok=True)
    return folder / name


def _linked_by(report: Path) -> set[str]:
    """The figures and tables of an earlier report. Other files beside them are the user's."""
    try:
        return set(_OWN_FILE.findall(report.read_text(encoding="utf-8", errors="replace")))
    except OSError:
        return set()


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("eaxtune.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters |= {
        "shown": shown,
        "kind": lambda block: type(block).__name__,
        "numeric_columns": tables.numeric_columns,
    }
    environment.globals["rows_shown"] = _ROWS_SHOWN
    return environment.get_template("page.html")
