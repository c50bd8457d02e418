"""The files of irace that people bring along, and what stands in their place here."""

import re

_HEAD = 2**16
_SCENARIO = re.compile(
    r"^[ \t]*(?:(?:train|test)Instances(?:Dir|File)|parameterFile|targetRunner|maxExperiments)"
    r"[ \t]*(?:=|<-)",
    re.MULTILINE,
)
_PARAMETERS = re.compile(
    r"""^[ \t]*[\w.]+[ \t]+(?:"[^"\n]*"|'[^'\n]*')[ \t]+[icor](?:,[ \t]*log)?[ \t]*\(""",
    re.MULTILINE,
)


def irace_advice(text: str) -> str | None:
    """The form's name and its counterpart, if `text` is irace's scenario.txt or parameters.txt."""
    if _SCENARIO.search(text, endpos=_HEAD):
        return (
            "This is a scenario file of irace. Ours is a .toml file, with keys such as "
            'instances = "FOLDER" for trainInstancesDir and max_runs for maxExperiments: see '
            "docs/scenarios.md. The folder or the list of instances alone serves as a group too."
        )
    if _PARAMETERS.search(text, endpos=_HEAD):
        return (
            "This is a parameter file of irace. --space takes a ConfigSpace file in YAML, JSON or "
            "PCS, where a line such as 'population [20,200] [100]i' declares a parameter: see "
            "docs/scenarios.md."
        )
    return None
