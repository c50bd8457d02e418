"""A study's selector in plain words."""

from eaxtune.report.measures import MEASURES
from eaxtune.scoring.fields import effect_in
from eaxtune.scoring.objective import Objective
from eaxtune.studies.result import SelectorResult

_MEANINGS = {
    "asymmetry": "the difference between the two ways",
    "scatter": "the difference between the distances from two nearest cities",
    "nearest_share": "the distance to the nearest city over a typical one",
    "assignment_cycles": "the assignment's subtours per city",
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


def rule_lines(selector: SelectorResult) -> list[tuple[str, str]]:
    """Each condition, and the configuration to use under it."""
    lines = []
    for rule in selector.rules:
        bounds = [_bound(name, float(value), True) for name, value in rule.above.items()]
        bounds += [_bound(name, float(value), False) for name, value in rule.at_most.items()]
        lines.append((f"if {', and '.join(bounds)}" if bounds else "always", rule.use))
    rest = "otherwise, or if it is unlike any training instance" if lines else "always"
    return [*lines, (rest, selector.single_best_config)]


def selector_text(objective: Objective, selector: SelectorResult) -> str:
    """Its rule, and how it did beside the single best and the oracle."""
    rule = "; ".join(f"{use} {condition}" for condition, use in rule_lines(selector))
    start = f"The selector picks {rule}. " if selector.rules else ""
    return start + selector_outcome(objective, selector)


def selector_outcome(objective: Objective, selector: SelectorResult) -> str:
    """The same without the rule."""
    measure, best = MEASURES[objective.name], selector.single_best_config
    if not selector.rules:
        return "No rule gained in training, so a selector adds nothing."
    claim = measure.claim("it", effect_in(selector, objective), f"always using {best}")
    text = f"On held-out instances {claim}."
    if selector.gap_closed is not None:
        text += f" That is {selector.gap_closed:.0%} of what an oracle gains."
    return text


def _bound(name: str, value: float, above: bool) -> str:
    if name == "asymmetric":
        return "the instance is " + ("asymmetric" if above else "symmetric")
    if name in _COUNTS:
        return f"there are {'over' if above else 'at most'} {int(10**value):,} {_COUNTS[name]}"
    return f"{_MEANINGS[name]} ({name}) is {'over' if above else 'at most'} {value:.3g}"
