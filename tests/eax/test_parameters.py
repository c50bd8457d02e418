import re
from pathlib import Path

from eax.space import PARAMETERS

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
