"""How long a challenger may run before it has shown itself to be slow."""

from eaxtune.search.estimates import Floats, InstanceFactors, Totals

_SLACK = 2.0
_SHORTEST = 1e-3
_RETRY_GROWTH = 4.0


def cap(
    totals: Totals,
    hardness: InstanceFactors,
    weights: Floats,
    *,
    candidate: int,
    instance: int,
    reference: float,
    lasted: float,
) -> float:
    """Twice the incumbent's time on this run, or what is left of twice its sum if that is more.

    The incumbent's times are those that its mean cost, `reference`, predicts, since one run is too
    noisy. A run that was capped after `lasted` seconds gets several times as long.
    """
    factor = hardness.factor[instance] if hardness.seen[instance] else hardness.factor.max()
    saved = _SLACK * reference * totals.exposure[candidate] - totals.spent[candidate]
    allowed = _SLACK * reference * factor + max(saved, 0.0) / weights[instance]
    return float(f"{max(allowed, _RETRY_GROWTH * lasted, _SHORTEST):.3g}")
