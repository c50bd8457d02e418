"""What releases 0.1 and 0.2 stored, in today's form. No other code knows how they differ."""

from typing import Any

from eax.upgrade import is_earlier
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.store.state import State

_IMPLIED = {"threads": 1, "scored_by": "par10", "programs": {}}
"""Format 1 left these out."""


def from_format_1(document: dict[str, Any], kind: type[State]) -> dict[str, Any]:
    """scenario.toml had one form for all commands, and kept the `auto` of its day.

    The solver upgrades values wherever it meets them. Those that tie the folder are upgraded here,
    so that they compare with today's.
    """
    known: dict[str, Any] = {
        key: value for key, value in (_IMPLIED | document).items() if key in kind.model_fields
    }
    for key in ("baseline", "config") if not known["programs"] else ():
        if is_earlier(known.get(key, {})):
            known[key] = EMBEDDED.configuration(known[key]).changes()

    def whole_test(side: str, seeds: int) -> dict[str, Any]:
        rows = document.get("instances", ())
        hashes = [row["hash"] for row in rows if side in ("all", row["split"])]
        return {
            "seeds": seeds,
            "planned": len(hashes),
            "instances": hashes,
            "unmet": 0,
            "ended": True,
        }

    for look in known.get("looks", ()):
        look["met"] = look.pop("met_earlier", [])
        look["test"] = whole_test("test", known["test_seeds"])
    if asked := known.get("compared"):
        asked["test"] = whole_test(asked.get("split", "all"), asked.pop("seeds"))
    for verdict in (known.get("overall_verdict"), *known.get("class_verdicts", {}).values()):
        if verdict:  # release 0.1 advised whatever was better than the baseline
            better = verdict["evidence"]["verdict"] == "better"
            verdict["evidence"].setdefault("recommended", "incumbent" if better else "baseline")
    return known
