"""One study on classes that differ in size and in what suits them."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest

import eax
import eaxtune
from eax.formats.configurations.selectors import Rule
from eax.problem.features import feature_work
from eaxtune.experiment.records import Records
from eaxtune.instances.member import Member, Target
from eaxtune.report.pages.effects import effects
from eaxtune.report.pages.study import study_page
from tests.eaxtune import circles, simulation
from tests.eaxtune.studies import tastes

home = tastes.home
harness = simulation.Harness(tastes.Tastes(auto=eax.Config(population=70)))
USUAL = {"clock": "work", "cutoff": 100}


def group(name, cities):
    members = []
    for index in range(20):
        angles = 2 * np.pi * np.arange(cities + index % 4) / (cities + index % 4)
        points = (5000 + 100 * index) * np.column_stack((np.cos(angles), np.sin(angles)))
        instance = eax.Instance.from_points(points.round(), scale=1, name=f"{name}{index}")
        members.append(
            Member(instance.name, name, instance, Target(circles.optimum(instance), "table"))
        )
    return members


GROUPS = {"few": group("few", 12), "many": group("many", 40)}


@pytest.fixture(scope="module")
def study(home):
    settings = USUAL | {"space": "space.yaml", "max_runs": 120, "repetitions": 1}
    return harness.study(GROUPS, out="planted", **settings)


@pytest.fixture(scope="module")
def runs(study):
    return eaxtune.load("planted").runs


@pytest.mark.slow
def test_the_selector_finds_the_planted_difference(study):
    selector = study.to_dict()["selector"]
    assert selector["choices"] == {"few": {"few": 10}, "many": {"many": 10}}
    assert selector["speedup"] == pytest.approx(selector["single_best"] / selector["cost"])
    assert selector["speedup_ci"][0] > 1.5 and selector["gap_closed"] > 0.8
    assert study.recommendation.use_selector and "The selector picks" in str(study)
    assert "The selector" in study.recommendation.headline


def test_a_rule_on_the_size_measures_no_other_feature(study, runs):
    tested = runs.query("phase == 'test' and label == 'many'")
    own = tested[~tested["config_id"].isin([config.id for config in study.configs.values()])]
    plain = tested[tested["config_id"] == study.configs["many"].id]
    both = own.merge(plain, on=["instance", "seed"], suffixes=("", "_plain"))
    assert len(both) == 10 * study.test_seeds
    assert list(both["work"]) == list(both["work_plain"])
    assert (both["population"] == study.configs["many"].population).all()


def test_a_run_of_a_selector_on_a_slow_feature_pays_for_it(study):
    member, config = GROUPS["many"][0], study.configs["many"]
    rules = (Rule("own", {"tree_length": 0}, {}),)
    selector = eax.Selector(portfolio={"own": config}, single_best="own", rules=rules)
    harness.compare([member], [config, selector], seeds=1, out="slow-feature", **USUAL)
    plain, chosen = sorted(eaxtune.load("slow-feature").runs.query("phase == 'compare'")["work"])
    assert chosen - plain == pytest.approx(feature_work(member.instance)) and chosen > plain


def test_the_folder_holds_every_instance_s_features(study):
    stored = eaxtune.load("planted").features
    assert len(stored) == 40
    for member in GROUPS["many"][:2]:
        assert stored.loc[member.hash].to_dict() == pytest.approx(eax.features(member.instance))


def test_the_report_gives_the_rule_beside_the_single_best_and_the_oracle(study):
    page = study_page(Records.read(Path("planted")))
    assert study.recommendation.headline.startswith(page.headline)
    blocks = next(section.blocks for section in page.sections if section.title == "A selector")
    tables = {block.name: block.rows for block in blocks if hasattr(block, "rows")}
    assert {use for use, _ in tables["rule"]} >= {"few", "many"}
    costs = study.selector.single_best, study.selector.cost, study.selector.oracle
    assert [row[1] for row in tables["selector"]] == pytest.approx(costs)
    assert all(low < effect < high for _, _, effect, (low, high) in tables["selector"][1:])


def test_its_export_chooses_as_the_study_did(study):
    assert harness.run(["export", "planted", "--selector", "--to", "selector.toml"]) == 0
    document = tomllib.loads(Path("selector.toml").read_text())
    assert json.loads(eaxtune.export("planted", "json", selector=True)) == document
    selector = eax.Selector.load("selector.toml")
    assert [selector.choose(members[0].instance) for members in GROUPS.values()] == list(GROUPS)
    scattered = eax.Instance.from_points(np.random.default_rng(0).random((400, 2)))
    assert selector.choose(scattered) == study.selector.single_best_config not in GROUPS
    for refused in (["--format", "args"], ["--class", "few"]):
        assert harness.run(["export", "planted", "--selector", *refused]) == 2


def test_compare_takes_it_and_resumes(study):
    eaxtune.export("planted", selector=True, to="chosen.json")
    held_out = set(eaxtune.load("planted").instances.query("split == 'test'")["name"])
    members = [each for own in GROUPS.values() for each in own if each.name in held_out][5:15]
    results = [
        harness.compare(members, ["auto", "chosen.json"], seeds=1, out="compared", **USUAL)
        for _ in range(2)
    ]
    assert results[0] == results[1] and results[0].configs[1].verdict == "better"
    ran = eaxtune.load("compared").runs
    assert len(ran) == 20
    assert set(ran["population"]) == {study.configs[name].population for name in ("auto", *GROUPS)}


@pytest.mark.parametrize(
    ("reliable", "said"),
    [((False, True, False), "most for few is population."), ((False, False, False), None)],
)
def test_only_reliable_forests_say_what_matters_most(study, reliable, said):
    names = ["overall", "few", "many"]
    shares = [
        {"config": name, "parameter": parameter, "importance": share}
        for name in names
        for parameter, share in (("population", 0.7 * (name == "few")), ("neighbors", 0.3))
    ]
    counts = dict.fromkeys(("r2", "configs", "runs", "capped"), 1)
    fits = [
        counts | {"config": n, "reliable": each} for n, each in zip(names, reliable, strict=True)
    ]
    about = effects(Records.read(Path("planted")), shares, [], fits)[0]
    assert said in about if said else "matters most" not in about
