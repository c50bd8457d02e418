"""A tuned configuration with its provenance, in the form that its user needs."""

import pprint
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import tomli_w

from eax.config import Config
from eax.errors import InputError, did_you_mean
from eax.formats.configurations import FORMAT
from eax.formats.paths import user_path
from eaxtune.errors import ExportRefused
from eaxtune.experiment.words import as_arguments
from eaxtune.report.tune_result import TuneResult, tune_result
from eaxtune.runs.folder import JOURNAL, SCENARIO, read_runs, read_scenario
from eaxtune.runs.jsontext import plain, to_json
from eaxtune.runs.outputs import check_writable
from eaxtune.runs.storage import write_atomically
from eaxtune.search.trajectory import Trajectory

FORMATS = ("toml", "json", "python", "args")
_UNVALIDATED = "unvalidated"


@dataclass(frozen=True)
class Exported:
    """A configuration, and the evidence for it."""

    config: Config
    provenance: dict[str, Any]
    explanation: str


def export(
    folder: str | PathLike[str],
    format: str | None = None,
    *,
    to: str | PathLike[str] | None = None,
    class_name: str | None = None,
    force: bool = False,
) -> str:
    """The tuned configuration of a run folder as text, which is also written `to` a file.

    Raises `ExportRefused`, unless forced, when the verdict is not `better`.
    """
    found = read_exported(folder, class_name=class_name, force=force)
    text = render(found, format or format_for(to))
    if to is not None:
        write_export(Path(to), text)
    return text


def format_for(path: str | PathLike[str] | None) -> str:
    """TOML, unless the file's name says otherwise."""
    return {".json": "json", ".py": "python"}.get(Path(path or "").suffix.lower(), "toml")


def write_export(path: Path, text: str) -> None:
    """Write the file, but never over the records of a run."""
    in_run_folder = (path.parent / JOURNAL).exists()
    check_writable(path, keep=[path.parent / name for name in (JOURNAL, SCENARIO) if in_run_folder])
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        path.write_text(text, encoding="utf-8")
    else:
        write_atomically(path.resolve(), text)


def read_exported(
    folder: str | PathLike[str], *, class_name: str | None = None, force: bool = False
) -> Exported:
    """What a tuning or a study has to export."""
    path = user_path(folder)
    stored = read_scenario(path)
    if stored.get("command") == "study":
        found = _of_study(path, stored, class_name)
    elif class_name is not None:
        raise InputError(f"--class needs a study, and {folder} is not one.")
    elif stored.get("command") != "tune":
        raise InputError(f"{folder} holds no tuning: `{stored.get('command')}` made it.")
    elif (result := tune_result(path, stored, read_runs(path))) is not None:
        found = exported(stored, result)
    else:
        found = _unvalidated(path, stored)
    if found is None:
        refusal = InputError if force else ExportRefused
        raise refusal(f"{path} has no configuration yet. The same command resumes it.")
    verdict = found.provenance["verdict"]
    if verdict != "better" and not force:
        raise ExportRefused(
            f"Export refused: the verdict is '{verdict}', not 'better'. {found.explanation} "
            "Use --force to export it anyway."
        )
    return found


def exported(stored: Mapping[str, Any], result: TuneResult) -> Exported:
    """The incumbent of a validated tuning, given its folder's scenario.toml."""
    test = result.test
    evidence = {
        "verdict": result.verdict,
        "speedup": test.speedup,
        "speedup_ci": test.speedup_ci,
        "median_speedup": test.median_speedup,
        "baseline_par10": test.baseline_par10,
        "incumbent_par10": test.incumbent_par10,
        "auto_par10": test.auto_par10,
        "speedup_over_auto": test.speedup_over_auto,
        "speedup_over_auto_ci": test.speedup_over_auto_ci,
        "test_instances": test.instances,
        "test_seeds": test.seeds,
        "test_looks": test.looks,
        "search_runs": result.runs,
    }
    known = {key: value for key, value in plain(evidence).items() if value is not None}
    return Exported(result.incumbent, known | _provenance(stored), result.explanation)


def render(found: Exported, format: str) -> str:
    """The text of an export in one of `FORMATS`."""
    values = found.config.to_dict()
    document = {"format": FORMAT, "config": values, "provenance": found.provenance}
    headline = f"# Tuned by eaxtune. Verdict: {found.provenance['verdict']}.\n"
    match format:
        case "toml":
            return headline + tomli_w.dumps(document)
        case "json":
            return to_json(document, indent=2) + "\n"
        case "python":
            arguments = "".join(f"    {name}={value!r},\n" for name, value in values.items())
            provenance = pprint.pformat(found.provenance, sort_dicts=False)
            return (
                f"{headline}import eax\n\nconfig = eax.Config(\n{arguments})\n\n"
                f"provenance = {provenance}\n"
            )
        case "args":
            return as_arguments(values) + "\n"
    raise InputError(f"The format cannot be {format!r}. {did_you_mean(format, FORMATS)}")


def _provenance(stored: Mapping[str, Any]) -> dict[str, Any]:
    instances = stored["instances"]
    sizes = [row["cities"] for row in instances]
    return {
        "scenario": stored["name"],
        "instances": len(instances),
        "classes": sorted({row["label"] for row in instances}),
        "min_cities": min(sizes),
        "max_cities": max(sizes),
        **{key: stored[key] for key in ("cutoff", "clock", "gap", "seed", "search_version")},
        "space": stored["space_name"],
        "baseline": Config().replace(**stored["baseline"]).to_dict(),
        "versions": stored["versions"],
    }


def _unvalidated(search: Path, stored: Mapping[str, Any]) -> Exported | None:
    """The best configuration so far of the search in that folder, if it has one."""
    if stored.get("looks"):
        config = Config().replace(**stored["looks"][-1]["incumbent"])
    elif points := Trajectory.read(search).points:
        config = points[-1].config
    else:
        return None
    why = "The run is unfinished, so nothing is validated. The same command resumes it."
    return Exported(config, _provenance(stored) | {"verdict": _UNVALIDATED}, why)


def _of_study(folder: Path, stored: Mapping[str, Any], class_name: str | None) -> Exported | None:
    """A study stores its verdicts when it ends. Until then its first repetitions stand in."""
    search, verdict = stored.get("overall_folder"), stored.get("overall_verdict")
    if search is None:
        return None
    if class_name is not None:
        classes = stored["class_folders"]
        if class_name not in classes:
            raise InputError(f"No class '{class_name}'. {did_you_mean(class_name, classes)}")
        search, verdict = classes[class_name], stored.get("class_verdicts", {}).get(class_name)
        own = [row for row in stored["instances"] if row["label"] == class_name]
        stored = {**stored, "instances": own}
    if verdict is None:
        return _unvalidated(folder / search, stored)
    provenance = verdict["evidence"] | _provenance(stored)
    return Exported(Config().replace(**verdict["config"]), provenance, verdict["explanation"])
