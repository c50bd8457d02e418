"""The plan, the driver and the analysis of the experiment on the paper's evolved instances."""

import sys
from itertools import product

import pandas as pd
import pytest

from benchmarks.paper import analyse, plan, run, run_tables


def test_the_census_takes_training_instances_and_timed_runs_take_test_instances():
    for group in plan.GROUPS:
        train, test = set(plan.half(group, "train")), set(plan.half(group, "test"))
        assert len(train) == len(test) == 100
        assert not train & test
        for part in plan.parts():
            if part.group == group:
                assert set(part.instances) <= (train if part.step == "census" else test)


def test_no_run_is_planned_twice():
    runs = [
        (part.group, instance, lap, config.id)
        for part in plan.parts()
        for instance, lap, config in product(part.instances, part.laps, part.configs.values())
    ]
    assert len(runs) == len(set(runs))


def test_the_rejecting_filter_differs_from_the_shipped_table_in_one_type():
    shipped = set(plan.table_word(plan.SHIPPED_TABLE).split(","))
    rejecting = set(plan.FILTERS["(4,2) rejected"].ratio_table.split(","))
    assert rejecting - shipped == {"4/2:0.000"}
    assert len(rejecting) == len(shipped)


def test_the_published_parts_are_those_of_the_plan():
    for part in plan.parts():
        if part.step != "census" and part.path.exists():
            stored = pd.read_csv(part.path, dtype={"config": str})
            assert list(zip(stored.instance, stored.seed, stored.config, strict=True)) == [
                (name, plan.run_seed(part.group, name, lap), config.id)
                for name, lap, config in product(part.instances, part.laps, part.configs.values())
            ]


def test_the_driver_runs_only_the_parts_without_results(tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "RESULTS", tmp_path)
    ended, missing = [part for part in plan.parts() if part.step == "filters"][:2]
    ended.path.parent.mkdir()
    ended.path.write_text("old")
    monkeypatch.setattr(run, "parts", lambda: [ended, missing])
    monkeypatch.setattr(run, "time_runs", lambda part, folder: b"new")
    monkeypatch.setattr(sys, "argv", ["run", str(tmp_path)])
    run.main()
    assert (ended.path.read_text(), missing.path.read_text()) == ("old", "new")


def test_the_analysis_finds_planted_effects(tmp_path, monkeypatch):
    """A run takes the instance's hardness times both offspring counts; ratio-based, half that."""
    monkeypatch.setattr(plan, "RESULTS", tmp_path)
    monkeypatch.setattr(analyse, "RESULTS", tmp_path)
    monkeypatch.setattr("benchmarks.paper.intervals.RESAMPLES", 20)
    group = plan.LKH_FRIENDLY
    hardness = {name: rank + 1 for rank, name in enumerate(plan.half(group, "test"))}
    published = pd.Series(hardness, name="eax_par10").rename_axis("instance")
    (1 / published).to_csv(tmp_path / f"{group}-published.csv")
    ended = [
        part
        for part in plan.parts()
        if part.group == group and part.number <= {"filters": 3, "offspring": 2}.get(part.step, 0)
    ]
    for part in ended:
        rows = []
        for name, config in product(part.instances, part.configs.values()):
            work = hardness[name] * config.offspring_stage1 * config.offspring_stage2 / 1000
            work /= 2 if config.filter == "ratio" else 1
            rows.append((name, 0, config.id, work, work, 0))
        part.path.parent.mkdir(exist_ok=True)
        columns = ["instance", "seed", "config", "work", "cpu", "excess"]
        pd.DataFrame(rows, columns=columns).to_csv(part.path, index=False)

    filters, ranks, curves = (table[group] for _, table in analyse.timed_sections(ended, tmp_path))
    assert filters["instances"] == 12
    assert filters["(4,2) admitted over vanilla: speed-up"] == "3.00 (3.00 to 3.00)"
    assert ranks["vanilla with published"] == "-1.00 (-1.00 to -1.00)"
    assert curves["vanilla: instances"] == 8
    assert curves["vanilla, 20: PAR10; speed-up"] == "1.80; 2.25 (2.25 to 2.25)"
    assert curves.iloc[-1] == "5.00 (5.00 to 5.00)"
    assert {path.name for path in tmp_path.glob("*.svg")} == {"scatter.svg", "curves.svg"}


@pytest.mark.parametrize(("work", "excess", "cost"), [(7, 0, 7), (120, 3, 1200), (120.5, 0, 1200)])
def test_a_miss_costs_ten_cutoffs(tmp_path, monkeypatch, work, excess, cost):
    monkeypatch.setattr(plan, "RESULTS", tmp_path)
    part = plan.parts()[-1]
    part.path.parent.mkdir()
    part.path.write_text(f"config,work,excess\nid,{work},{excess}\n")
    assert run_tables.read_runs([part]).cost.tolist() == [cost]
