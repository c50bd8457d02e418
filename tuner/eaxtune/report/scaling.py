"""A growth law in words."""

from eaxtune.scoring.scaling import POLYNOMIAL, Law, Scaling

FORMULAS = {POLYNOMIAL: "a n^b", "root-exponential": "a b^sqrt(n)", "exponential": "a b^n"}


def base_text(law: Law, value: float) -> str:
    """A value of b. A base is near 1, so it gets three figures of its distance from there."""
    return f"{value:.2f}" if law.law == POLYNOMIAL else f"{1 + float(f'{value - 1:.3g}'):.10g}"


def scaling_text(scaling: Scaling) -> str:
    """The law that did best, and how it stood its challenge."""
    law = next(each for each in scaling.laws if each.law == (scaling.law or POLYNOMIAL))
    b, low, high = (base_text(law, value) for value in (law.b, *law.b_ci))
    growth = FORMULAS[law.law].removeprefix("a ").replace("b", b)
    fit = (
        f"Up to {scaling.fitted_to:,} cities, the time of {scaling.name} grows as {growth} "
        f"(95% interval {low} to {high})."
    )
    if law.challenge_ci is None:
        return f"{fit} There are too few larger instances to test that law."
    least, most = law.challenge_ci
    larger = (
        f"Those of up to {scaling.challenged_to:,} take {law.challenge:.2f} times the predicted "
        f"time ({least:.2f} to {most:.2f})"
    )
    if scaling.law is None:
        return f"{fit} {larger}, so it does not hold, and nor do the other laws."
    others = [each.law for each in scaling.laws if each.holds and each is not law]
    rivals = f", but does not rule out {' or '.join(others)} growth" if others else ""
    return f"{fit} {larger}, which agrees{rivals}."
