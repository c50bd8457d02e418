from types import SimpleNamespace

import numpy as np
import pytest

import eaxtune
from eax.errors import InputWarning
from eax.problem.instance import Instance
from eaxtune.instances.group import as_paths
from eaxtune.instances.member import Member
from eaxtune.instances.portable import Random
from eaxtune.optima.tables import write_optima
from eaxtune.scenario.scenario import sides_of
from eaxtune.scenario.stored_instances import changed_readings, read_as_stored

TOWNS = [(Random(seed).uniform(9, 2) / 10 + [52, 13]).round(5) for seed in range(12)]


def rows_of(scenario):
    return [
        SimpleNamespace(
            name=member.name,
            hash=member.hash,
            cities=member.instance.cities,
            split="test" if member in scenario.test else "train",
        )
        for member in scenario.members
    ]


def resumed(scenario, earlier):
    return read_as_stored(scenario.members, sides_of(scenario), scenario.settings, rows_of(earlier))


def outline(members):
    return [(m.name, m.hash, m.target and m.target.length) for m in members]


@pytest.fixture
def towns(tmp_path):
    folder = tmp_path / "towns"
    folder.mkdir()
    for index, places in enumerate(TOWNS):
        np.savetxt(folder / f"t{index}.csv", places, "%.5f", ",", header="lat,lon", comments="")
        (folder / f"t{index}.opt").write_text(f"0.3{index}")
    return folder


@pytest.mark.filterwarnings("ignore::eax.errors.InputWarning")
@pytest.mark.parametrize("settings", [{}, {"sample": 6, "seed": 3}, {"sample": 6, "scale": 1e4}])
def test_a_folder_on_the_plane_gets_its_sample_split_and_targets(towns, settings):
    earlier = eaxtune.Scenario(towns, metric="EUC_2D", **settings)
    today = eaxtune.Scenario(towns, **settings)
    assert {member.instance.metric for member in today.members} == {"GEOM"}
    members, sides = resumed(today, earlier)
    assert outline(members) == outline(earlier.members)
    assert list(map(outline, sides)) == list(map(outline, sides_of(earlier)))
    assert resumed(today, today) is None


def test_a_scale_that_only_fits_degrees_keeps_them_flat(towns):
    with pytest.warns(InputWarning, match="too large.*flat plane"):
        today = eaxtune.Scenario(towns, scale=1e6)
    assert outline(today.members) == outline(
        eaxtune.Scenario(towns, scale=1e6, metric="EUC_2D").members
    )


def test_a_folder_of_frames_that_had_latitude_as_x_is_met_again():
    earlier, today = (
        eaxtune.Scenario([Instance.from_points(places, metric) for places in TOWNS])
        for metric in ("EUC_2D", "GEOM")
    )
    assert list(map(outline, resumed(today, earlier).sides)) == list(
        map(outline, sides_of(earlier))
    )


@pytest.mark.parametrize("by_hash", [False, True])
def test_targets_in_degrees_are_pointed_out_and_not_used(towns, tmp_path, by_hash):
    table = tmp_path / "hashes.csv" if by_hash else None
    if by_hash:
        write_optima(table, eaxtune.Scenario(towns, metric="EUC_2D").members)
        for file in towns.glob("*.opt"):
            file.unlink()
    (towns / "optima.csv").write_text("t0,31000")
    with pytest.warns(InputWarning, match=r"not used for 1\d instances.*in degrees") as caught:
        members = eaxtune.Scenario(towns, optima=table).members
    assert len(caught) == 1
    assert [m.target.length for m in members if m.target] == ([] if by_hash else [31000])


def test_a_changed_instance_is_explained(tmp_path):
    (file := tmp_path / "a.csv").write_text("x,y\n0,0\n0,10.5\n10.25,10\n10,0\n")
    [member] = eaxtune.Scenario(file).members

    def cause(instance, today=member):
        row = SimpleNamespace(name="a", hash=instance.hash, cities=instance.cities)
        return changed_readings([today], [row])

    points = member.instance.points / member.instance.scale
    assert cause(member.instance) is None
    assert "a had 3 cities and now has 4" in cause(Instance.from_points(points[:3]))
    assert "at the scale 10, and now at 10000" in cause(Instance.from_points(points, scale=10))
    assert "has other distances" in cause(Instance.from_points(points + 1))
    assert "was a path" in cause(member.instance.as_path())
    assert "is now a path" in cause(member.instance, *as_paths([Member("a", "", member.instance)]))
