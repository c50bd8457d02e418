import re
from pathlib import Path

import pytest
import yaml

from eax import Config
from eax.parameters import PARAMETERS

ROOT = Path(__file__).parents[2]
TUNABLE = {name: parameter for name, parameter in PARAMETERS.items() if parameter.tunable}


def test_the_table_in_the_docs_has_each_parameter_s_vanilla_value_and_limits():
    page = (ROOT / "docs" / "parameters.md").read_text()
    rows = re.findall(r"^\| `(\w+)` \| ([^|]+) \| ([^|]+) \| [^|]+ \|$", page, re.MULTILINE)
    assert {name for name, *_ in rows} == set(TUNABLE)
    for name, vanilla, allowed in rows:
        parameter = PARAMETERS[name]
        assert parameter.checked(vanilla.strip("`")) == parameter.vanilla
        if parameter.choices:
            assert tuple(re.findall("`(.+?)`", allowed)) == parameter.choices[1:]
        else:
            limits = [float(limit) for limit in allowed.replace(",", "").split(" to ")]
            assert limits == [parameter.low, parameter.high]


def test_the_full_space_has_the_declared_conditions():
    space = yaml.safe_load((ROOT / "spaces" / "full.yaml").read_text())
    stated = {}
    for condition in space["conditions"]:
        named, wanted = condition.get("values") or [condition["value"]], condition["type"] != "NEQ"
        choices = PARAMETERS[condition["parent"]].choices
        stated[condition["child"]] = (
            condition["parent"],
            tuple(choice for choice in choices if (choice in named) == wanted),
        )
    assert stated == {name: each.condition for name, each in TUNABLE.items() if each.condition}


@pytest.mark.parametrize(
    ("values", "changes"),
    [
        ({"ratio_threshold": 1.2}, {}),
        ({"ratio_threshold": 1.2, "filter": "ratio"}, {"ratio_threshold": 1.2, "filter": "ratio"}),
        ({"tabu_iterations": 3, "stage2": "off"}, {"stage2": "off"}),
    ],
)
def test_a_parameter_without_effect_is_no_change(values, changes):
    assert Config(**values).changes() == changes
