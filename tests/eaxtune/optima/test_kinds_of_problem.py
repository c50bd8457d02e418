from itertools import permutations

import numpy as np
import pytest

import eaxtune
from eax.formats.tsplib.instances import write_instance
from eax.problem.metrics import edge_lengths
from eaxtune.instances.generators import generate

ORDERS = np.array(list(permutations(range(7))))


def shortest(instance):
    """By trying every order."""
    steps = np.stack([ORDERS, np.roll(ORDERS, -1, axis=1)], axis=-1)
    steps = steps if instance.path is None else steps[:, :-1]
    lengths = edge_lengths(instance, steps[..., 0], steps[..., 1]).sum(axis=1)
    for edge in instance.fixed_edges:
        held = ((steps == edge).all(axis=2) | (steps == edge[::-1]).all(axis=2)).any(axis=1)
        lengths = np.where(held, lengths, np.inf)
    return lengths.min()


@pytest.mark.parametrize("as_paths", [False, True])
def test_computed_targets_are_the_optima_and_come_back_from_the_cache(tmp_path, as_paths):
    plain, folder = generate("uniform", 7, 0), tmp_path / "data"
    write_instance(folder / "plain.tsp", plain)
    write_instance(folder / "fixed.tsp", plain.with_fixed_edges([(0, 1), (2, 3)]))
    write_instance(folder / "roads.atsp", generate("roads", 7, 0))
    write_instance(folder / "random.atsp", generate("asymmetric", 7, 0))
    eaxtune.targets(folder, open=as_paths, out=tmp_path / "out", jobs=1)
    members = eaxtune.Scenario(folder, open=as_paths).members
    assert {member.instance.path is not None for member in members} == {as_paths}
    assert [m.target.length for m in members] == [shortest(m.instance) for m in members]
    assert len({member.target.length for member in members}) == 4
    assert all(m.target is None for m in eaxtune.Scenario(folder, open=not as_paths).members)
