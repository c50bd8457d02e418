"""What tables of optima are called and how they are headed, which tells them from instances."""

from eax.formats.tables.rows import Row
from eax.problem.titles import column_name

TABLE_NAMES = ("optima", "optimum", "solutions")
"""A table with one of these names, in any case, applies to its folder."""

_INSTANCE_COLUMNS = ("instance", "instancename", "file", "filename", "problem")
_OPTIMUM_COLUMNS = (
    *("optimum", "optimal", "opt", "optimallength", "optimaltourlength", "optlength", "target"),
    *("bestknown", "bks", "best"),
)

NAME_COLUMNS = (*_INSTANCE_COLUMNS, "name", "path", "id", "instanceid")
"""Headers of the column that names the instance, the likeliest first."""
LENGTH_COLUMNS = (
    *_OPTIMUM_COLUMNS,
    *("length", "tourlength", "solution", "cost", "distance", "value"),
    *("bestknownsolution", "bestknownlength", "bestlength", "optimalvalue", "optimalcost"),
    *("optcost", "optvalue", "objective", "obj", "upperbound", "ub"),
)
"""Headers of the column that gives its length, the likeliest first."""
OTHER_COLUMNS = ("n", "cities", "nodes", "dimension", "size", "time", "seconds", "seed")
"""Headers of numbers that are no length."""


def is_optima_header(row: Row) -> bool:
    """Whether `row` heads a table with an instance in each row, as opposed to a city."""
    names = set(map(column_name, row.cells[:100]))
    return not row.count_numbers() and bool(names & {*_INSTANCE_COLUMNS, *_OPTIMUM_COLUMNS})
