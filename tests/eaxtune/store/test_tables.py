import csv

import pandas as pd

from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.store.tables import runs_table, write_csv
from tests.eaxtune.runs.fakes import run


def test_a_table_has_a_row_per_run_with_its_parameters():
    table = runs_table([run(0), run(1, clock="work", work=7.0, target=None)], EMBEDDED)
    assert table["time"].tolist() == [4.0, 7.0]
    assert table["population"].tolist() == [40, 40]
    assert table["target"].isna().tolist() == [False, True]
    assert list(runs_table([], EMBEDDED).columns) == list(table.columns)


def test_formulas_stay_text_and_numbers_stay_numbers(tmp_path):
    names = ["=1+1", "+x", "-x", "@x", "\t=x", 'a,"b"\nc', "plain"]
    write_csv(tmp_path / "t.csv", pd.DataFrame({"=name": names, "gap": -1.5}))
    with (tmp_path / "t.csv").open(newline="") as file:
        header, *rows = csv.reader(file, quoting=csv.QUOTE_NONNUMERIC)
    assert header == ["'=name", "gap"]
    assert rows == [[f"'{name}", -1.5] for name in names[:5]] + [[n, -1.5] for n in names[5:]]
    assert [file.name for file in tmp_path.iterdir()] == ["t.csv"]
