"""`eaxtune evolve`."""

from typing import Annotated

from typer import Argument, Option

import eaxtune
from eaxtune.cli import options
from eaxtune.cli.command import Output
from eaxtune.cli.terminal import TextTable


def evolve(
    objective: Annotated[
        str, Argument(metavar="OBJECTIVE", help="eax-friendly, lkh-friendly, hard or versus.")
    ],
    mutation: Annotated[
        str, Option(metavar="NAME", help="simple or sophisticated.")
    ] = "sophisticated",
    cities: Annotated[int, Option(metavar="N", help="Cities of each instance.")] = 500,
    count: Annotated[int, Option(metavar="K", help="Instances, evolved side by side.")] = 20,
    generations: Annotated[int, Option(metavar="N", help="Mutants tried for each.")] = 100,
    seeds: Annotated[int, Option(metavar="N", help="Runs of each solver on a mutant.")] = 3,
    confirm_seeds: Annotated[int, Option(metavar="N", help="Fresh runs at the end.")] = 10,
    config: Annotated[
        str, Option("--config", metavar="CONFIG", help="The EAX in question.")
    ] = "vanilla",
    against: Annotated[
        str | None, Option(metavar="CONFIG", help="For versus: the one to stay fast.")
    ] = None,
    lkh: Annotated[
        str | None, Option(metavar="FILE", help="An LKH binary.  [default: the elkai package]")
    ] = None,
    *,
    common: options.Common,
) -> Output:
    """Evolve instances that favour EAX or LKH, or that are hard for a configuration.

    LKH is licensed for non-commercial use only; hard and versus need none. The cutoff is 10 s
    unless told.

    Example: eaxtune evolve hard --cities 100 --count 4 --generations 20
    """
    result = eaxtune.evolve(
        objective,
        mutation=mutation,
        cities=cities,
        count=min(count, common.pop("sample", count)),
        generations=generations,
        seeds=seeds,
        confirm_seeds=confirm_seeds,
        config=config,
        against=against,
        lkh=lkh,
        **common,
    )
    scores = result.hardness.pivot(index="instance", columns="stage", values="score")
    rows = [(row.Index, f"{row.start:.3g}", f"{row.evolved:.3g}") for row in scores.itertuples()]
    rows.append(("median", f"{result.start_median:.3g}", f"{result.evolved_median:.3g}"))
    lines: list[str | TextTable] = [
        TextTable(("instance", "start", "evolved"), rows),
        "",
        f"Scores are {result.score_name}, on {result.confirm_seeds} fresh seeds.",
        f"The evolved group is {result.group}",
    ]
    return Output(result.to_dict(), lines)
