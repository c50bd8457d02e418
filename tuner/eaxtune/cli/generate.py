"""`eaxtune generate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from eaxtune.cli import terminal
from eaxtune.cli.command import Output


def generate(
    kind: Annotated[
        str,
        Argument(
            metavar="KIND",
            help="uniform, clustered, morphed, drilling, explosion, implosion, expansion, "
            "compression, rotation, projection, grid, roads or asymmetric.",
        ),
    ],
    cities: Annotated[int, Option(metavar="N", min=1, help="Cities in each instance.")] = 500,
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
    from eaxtune.text import counted

    group = Generated(kind, cities, count, seed)
    folder = out or Path(group.label)
    with terminal.progress_bars() as progress:
        written = (lambda done: progress("Generating", done, count)) if progress else None
        files = write_group(group, folder, written)
    data = {"kind": kind, "cities": cities, "count": count, "seed": seed, "out": folder}
    line = f"Wrote {counted(len(files), 'instance')} to {folder}"
    return Output(data | {"files": files}, [line])
