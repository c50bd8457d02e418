import subprocess
import sys

import numpy as np
import pytest

from eax.errors import InputWarning
from eaxtune.instances.generators import generate
from eaxtune.optima.best_known import BestKnown

INSTANCE = generate("uniform", 12, 0)
WRITER = """
import sys
import numpy as np
from eaxtune.optima.best_known import BestKnown
from eaxtune.instances.generators import generate
instance, rng = generate("uniform", 12, 0), np.random.default_rng(int(sys.argv[1]))
for _ in range(100):
    best = BestKnown().offer(instance, rng.permutation(12))
    assert BestKnown().get(instance).length <= best.length
"""


def test_the_shortest_tour_survives_several_processes():
    writers = [subprocess.Popen([sys.executable, "-c", WRITER, str(seed)]) for seed in range(3)]
    assert [writer.wait() for writer in writers] == [0, 0, 0]
    rngs = map(np.random.default_rng, range(3))
    shortest = min(INSTANCE.length(rng.permutation(12)) for rng in rngs for _ in range(100))
    entry = BestKnown().get(INSTANCE)
    assert entry.length == INSTANCE.length(entry.tour) == shortest


@pytest.mark.parametrize("text", ["", "[]", '{"tour": [0, 0], "length": 1, "settled": true}'])
def test_a_damaged_entry_is_ignored_and_replaced(text):
    cache = BestKnown()
    cache.offer(INSTANCE, range(12))
    cache.path(INSTANCE).write_text(text)
    assert cache.get(INSTANCE) is None
    cache.offer(INSTANCE, range(12))
    assert BestKnown().get(INSTANCE).tour.tolist() == list(range(12))


def test_an_unwritable_cache_warns_and_remembers_for_now(tmp_path):
    (tmp_path / "file").touch()
    cache = BestKnown(tmp_path / "file")
    with pytest.warns(InputWarning, match="EAXTUNE_CACHE"):
        cache.offer(INSTANCE, range(12), settled=True)
    assert cache.get(INSTANCE).settled
