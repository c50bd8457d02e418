"""Files that people bring and we do not read, named so that the message can say what to do."""

import re

_HEAD = 2**20  # one line of a neural solver's file holds all its coordinates
_AS_CSV = "Save its points as a CSV file with the columns"
_FORMS = {
    r"\A[\d\s.eE+,-]*\d[ \t]+output[ \t]+\d": (
        "Each line holds a whole instance and its tour. Only `eaxtune solve` takes such a batch."
    ),
    r"^M48\s*$|^X-?[\d.]+Y-?[\d.]+\s*$": f"This is an Excellon drill file. {_AS_CSV} x and y.",
    r"^(N\d+ *)?G\d+ *X-?[\d.]+ *Y-?[\d.]+": f"This is G-code. {_AS_CSV} x and y.",
    r"\A\s*<(\?xml|gpx|kml)": f"This is XML, such as GPX or KML. {_AS_CSV} lat and lon.",
}
_IRACE_FORMS = {
    r"^[ \t]*((train|test)Instances\w+|maxExperiments|targetRunner|parameterFile)[ \t]*(=|<-)": (
        "This is a scenario file of irace. Ours is a .toml scenario with "
        'instances = "FOLDER": see docs/scenarios.md.'
    ),
    r"""^[ \t]*[\w.]+[ \t]+("[^"\n]*"|'[^'\n]*')[ \t]+[icor](, *log)?[ \t]*\(""": (
        "This is a parameter file of irace. Here --space takes ConfigSpace YAML, JSON or PCS: "
        "see docs/scenarios.md."
    ),
}


def foreign_form(text: str, *, only_irace: bool = False) -> str | None:
    """A message that names the form of `text`, if it is a known one that is not read."""
    head, forms = text[:_HEAD], _IRACE_FORMS if only_irace else _FORMS | _IRACE_FORMS
    return next((told for sign, told in forms.items() if re.search(sign, head, re.M)), None)
