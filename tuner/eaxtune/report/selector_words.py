"""A study's selector in plain words. A row is a `SelectorResult`, or the same from JSON."""

from collections.abc import Mapping
from typing import Any

from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.report.measures import Measure
from eaxtune.store.jsontext import plain

Row = Mapping[str, Any]

_MEANINGS = {
    "duplicate_share": "the share of duplicate cities",
    "tied_share": "the share of equal distances among neighbours",
    "nearest_cv": "the variation of the distance to the nearest city",
    "nearest_skew": "the skewness of the distance to the nearest city",
    "nearest_median": "the median distance to the nearest city over the mean",
    "nearest_to_second": "the distance to the nearest city over that to the second",
    "density_cv": "the variation in density",
    "tree_length": "the spanning tree's relative length",
    "tree_cv": "the variation of the spanning tree's edges",
    "tree_skew": "the skewness of the spanning tree's edges",
    "tree_longest": "the longest edge's share of the spanning tree",
    "nearest_to_tree": "the distance to the nearest city over the mean tree edge",
    "cluster_gap_share": "the share of the spanning tree that lies between clusters",
}
_COUNTS = {"log_cities": "cities", "log_clusters": "clusters"}


def rule_lines(selector: Row) -> list[tuple[str, str]]:
    """Each condition, and the configuration to use under it."""
    lines = []
    for rule in plain(selector["rules"]):
        bounds = [_bound(name, value, True) for name, value in rule["above"].items()]
        bounds += [_bound(name, value, False) for name, value in rule["at_most"].items()]
        lines.append((f"if {', and '.join(bounds)}" if bounds else "always", rule["use"]))
    rest = "otherwise, or if it is unlike any training instance" if lines else "always"
    return [*lines, (rest, selector["single_best_config"])]


def selector_text(measure: Measure, selector: Row) -> str:
    """Its rule, and how it did beside the single best and the oracle."""
    rule = "; ".join(f"{use} {condition}" for condition, use in rule_lines(selector))
    start = f"The selector picks {rule}. " if selector["rules"] else ""
    return start + selector_outcome(measure, selector)


def selector_outcome(measure: Measure, selector: Row) -> str:
    """The same without the rule."""
    best = f"the single best, {selector['single_best_config']}"
    if selector["rules"]:
        luck = ", which could be luck" * (selector["firm_verdict"] == "no-difference")
        text = f"On held-out instances {measure.of('it')} {measure.claim(selector, best)}{luck}."
    else:
        text = f"The selector always picks {best}, {_why_none(measure, selector)}."
    if len(selector["portfolio"]) == 1:
        return text
    oracle = measure.claim(selector, "the single best", "oracle_")
    text += f" {measure.of('An oracle, which knows each instance from other seeds,')} {oracle}."
    if selector["rules"] and selector["gap_closed"] is not None:
        text += f" The selector closes {selector['gap_closed']:.0%} of that gap."
    return text


def _why_none(measure: Measure, selector: Row) -> str:
    if len(selector["portfolio"]) == 1:
        return "as no search found another configuration"
    if measure.interval(selector, "cv_") is None:
        return f"as a rule needs {MIN_TEST_INSTANCES} training instances"
    effect = measure.effect_text(measure.effect(selector, "cv_"))
    return (
        f"as cross-validation showed no gain for a rule: a {measure.effect_name} of {effect} "
        f"({measure.spread(selector, 'cv_')})"
    )


def _bound(name: str, value: float, above: bool) -> str:
    if name == "asymmetric":
        return "the instance is " + ("asymmetric" if above else "symmetric")
    if name in _COUNTS:
        return f"there are {'over' if above else 'at most'} {int(10**value):,} {_COUNTS[name]}"
    return f"{_MEANINGS[name]} ({name}) is {'over' if above else 'at most'} {value:.3g}"
