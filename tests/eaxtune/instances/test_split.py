import random
from collections import Counter
from dataclasses import replace

import pytest

from eax.errors import InputError
from eax.problem.instance import Instance
from eaxtune.instances.generators import Generated
from eaxtune.instances.split import explicit_split, require_enough, split, underpowered


def group(count, cities=8, label="a"):
    members = Generated("uniform", cities, count, ord(label)).members()
    return [replace(member, label=label) for member in members]


@pytest.mark.parametrize("seed", range(30))
def test_each_class_and_size_gets_its_share(seed):
    rng = random.Random(seed)
    fraction = rng.choice([0.25, 0.5, 0.5, 0.7])
    members = [m for c in "abc" for n in (8, 9, 30) for m in group(rng.randint(1, 9), n, c)]
    train, test = split(members, seed=seed, test_share=fraction)
    assert sorted(m.hash for m in train + test) == sorted(m.hash for m in members)
    assert len(test) == int(len(members) * fraction)
    for key, slack in [(lambda m: m.label, 1), (lambda m: (m.label, m.instance.cities), 2)]:
        tested = Counter(map(key, test))
        for stratum, count in Counter(map(key, members)).items():
            assert abs(tested[stratum] - fraction * count) <= slack


def test_the_split_follows_the_seed_not_the_names_or_the_order():
    members = group(20)
    shuffled = [replace(member, name=str(i)) for i, member in enumerate(members[::-1])]

    def tested(members, seed):
        return {member.hash for member in split(members, seed=seed).test}

    assert tested(members, 1) == tested(shuffled, 1) != tested(members, 2)
    assert len(set().union(*(tested(members, seed) for seed in range(20)))) == 20


def test_a_reordered_copy_stays_on_the_side_of_its_original():
    members = group(10)
    copies = [
        replace(m, label="b", instance=Instance.from_points(m.instance.points[::-1]))
        for m in members
    ]
    train, test = split(members + copies)
    assert len(test) == 10
    assert not {member.name for member in train} & {member.name for member in test}
    with pytest.raises(InputError, match="training instances too"):
        explicit_split(members, copies[:1])


def test_explicit_sides_get_names_of_their_own():
    train, test = (replace(member, name="a") for member in group(2))
    assert [side[0].name for side in explicit_split([train], [test])] == ["a", "test/a"]


def test_too_few_instances_are_told_how_many_are_needed():
    with pytest.raises(InputError, match=r"at least 8 .* has 7.* 20 in all"):
        require_enough(split(group(7)))
    with pytest.raises(InputError, match="0 for testing"):
        require_enough(explicit_split(group(9), []))
    require_enough(split(group(8)))
    assert "needs 10" in underpowered(split(group(19)))
    assert underpowered(split(group(20))) is None
