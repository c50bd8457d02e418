import pytest

from eaxtune.instances.generators import generate
from eaxtune.paper import lkh
from eaxtune.paper.lkh import LKH


@pytest.mark.parametrize(
    ("cutoff", "limits"),
    [(2.00005, [2.00005, 1.00005]), (2.5, [2.5, 1.5, 0.5]), (0.00001, [0.02])],
)
def test_lkh_is_never_started_without_time_for_a_trial(monkeypatch, cutoff, limits):
    given = []

    def one_second(instance, settings):
        given.append(dict(line.split(" = ") for line in settings.splitlines()))
        return 1.0, 10

    monkeypatch.setattr(lkh, "_in_process", one_second)
    seconds, _ = LKH().run(generate("uniform", 10, 0), 1, 0, cutoff)
    assert [float(settings["TIME_LIMIT"]) for settings in given] == limits
    assert seconds == len(limits)


def test_elkai_gives_each_instance_its_own_tour_at_the_shortest_cutoff():
    pytest.importorskip("elkai")
    for cities in (100, 150):
        instance = generate("uniform", cities, 0)
        _, length = LKH().run(instance, 1, 0, 1e-7)
        assert length < instance.length(range(cities))
