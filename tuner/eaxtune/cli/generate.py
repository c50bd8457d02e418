"""`eaxtune generate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import eaxtune
from eax.errors import InputError
from eaxtune.cli import terminal
from eaxtune.cli.command import Output


def generate(
    kind: Annotated[
        str | None,
        Argument(
            metavar="KIND",
            help="uniform, clustered, morphed, drilling, explosion, implosion, expansion, "
            "compression, rotation, projection, grid; or a matrix: roads, asymmetric, symmetric, "
            "shortest-paths, changeovers, flow-shop, superstrings, crane, tilted-drill.",
        ),
    ] = None,
    like: Annotated[
        str | None,
        Option(metavar="GROUP", help="In place of KIND: random subsets of your own instances."),
    ] = None,
    regions: Annotated[
        bool, Option("--regions", help="With --like: cities that lie together.")
    ] = False,
    cities: Annotated[
        int | None,
        Option(
            metavar="N", min=1, help="In each instance.  [default: 500, or half of your smallest]"
        ),
    ] = None,
    count: Annotated[int, Option(metavar="K", min=1, help="How many instances.")] = 24,
    seed: Annotated[int, Option(metavar="N", min=0, help="The same seed, the same files.")] = 0,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where to write them.  [default: KIND-N]")
    ] = None,
) -> Output:
    """Make a group of instances, as TSPLIB files.

    Example: eaxtune generate clustered --cities 500 --count 40 --seed 1 --out my-instances/
    """
    from eaxtune.instances.generators import Generated, write_group
    from eaxtune.instances.like import Like
    from eaxtune.instances.supply import Supply
    from eaxtune.text import counted

    group: Supply
    if kind is not None and like is None and not regions:
        group = Generated(kind, cities or 500, count, seed)
    elif like is not None and kind is None:
        own = eaxtune.Scenario(like).members
        half = min(member.instance.cities for member in own) // 2
        group = Like(own, cities or half, count, seed, regions)
    else:
        raise InputError("Give either a KIND, or --like GROUP. Only that takes --regions.")
    folder, what = out or Path(group.label), kind or f"--like {like}" + " --regions" * regions
    comment = f"eaxtune generate {what} --cities {group.cities} --seed {seed}"
    with terminal.progress_bars() as progress:
        files = write_group(
            group, folder, lambda done: progress("Generating", done, count), comment
        )
    data = {"kind": kind or "like", "cities": group.cities, "count": count, "seed": seed}
    line = f"Wrote {counted(len(files), 'instance')} to {folder}"
    return Output(data | {"out": folder, "files": files}, [line])
