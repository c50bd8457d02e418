"""One finished folder of each kind, with hostile names in it, and a browser to open them."""

import shutil

import pytest

from eax import Config, InputWarning
from eaxtune.instances.generators import generate
from eaxtune.instances.member import Member, Target
from tests.eaxtune import circles, simulation
from tests.eaxtune.report.reading import HOSTILE
from tests.eaxtune.studies import tastes

_QUIET_BROWSER = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
]


@pytest.fixture(scope="package")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("reports")


@pytest.fixture(scope="package")
def simulate(home):
    """Call a function in `home`."""
    (home / "space.yaml").write_text(tastes.SPACE)

    def call(function, *arguments, **keywords):
        with pytest.MonkeyPatch.context() as patch:
            simulation.work_in(patch, home)
            return function(*arguments, **keywords)

    return call


def members(names, labels):
    instances = [circles.circle(index, name) for index, name in enumerate(names)]
    return [
        Member(each.name, labels[place % len(labels)], each, Target(circles.optimum(each), "table"))
        for place, each in enumerate(instances)
    ]


@pytest.fixture(scope="package")
def tuned(home, simulate):
    circles.write_circles(home / "circles", 20)
    line = "tune circles --out tuned --max-runs 150 --clock work --test-seeds 2 --space space.yaml"
    assert simulate(circles.harness.run, line.split()) == 0
    return home / "tuned"


@pytest.fixture(scope="package")
def compared(home, simulate):
    """With timeouts, and an instance on which every run crashes."""
    group = members([*HOSTILE, "broken<b>", *"abcdefghij"], HOSTILE[:2])
    sizes = zip(HOSTILE, (100, 25, 60), strict=False)
    configs = {name: Config(population=size) for name, size in sizes}
    settings = {"cutoff": 0.12, "clock": "work", "seeds": 2, "name": HOSTILE[0]}
    with pytest.warns(InputWarning):
        simulate(circles.harness.compare, group, configs, out="compared", **settings)
    return home / "compared"


@pytest.fixture(scope="package")
def swept(home, simulate):
    group = members("abcdefghijkl", HOSTILE[1:3])
    settings = {"cutoff": 0.15, "clock": "work", "seeds": 2}
    simulate(circles.harness.sweep, group, values=[10, 20], out="swept", **settings)
    return home / "swept"


@pytest.fixture(scope="package")
def studied(home, simulate):
    tastes.write_classes(home / "classes", ["=1+1 few", "<script>many_$%$"])
    settings = {"clock": "work", "cutoff": 100, "space": "space.yaml", "test_seeds": 1}
    sizes = {"max_runs": 480, "repetitions": 2, "selection_runs": 20, "ablation_runs": 10}
    simulate(tastes.harness.study, "classes", out="studied", **settings, **sizes)
    return home / "studied"


@pytest.fixture(scope="package")
def counted(home, simulate):
    """A census needs the real solver."""
    group = [Member(f"u{i}", HOSTILE[i], generate("uniform", 150, 1, i)) for i in range(2)]
    simulate(simulation.Harness().census, group, out="counted", seeds=2, cutoff=5, clock="work")
    return home / "counted"


@pytest.fixture(scope="package")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if found is None:
        pytest.skip("no chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=found, args=_QUIET_BROWSER)
