"""The search, against a synthetic solver whose true PAR10 is known."""

import random
from collections import Counter
from itertools import product
from pathlib import Path
from statistics import median

import pytest
from smac.acquisition.function import LCB

from eax.config import Config
from eaxtune.scenario.space import load_space
from eaxtune.scoring.objective import OBJECTIVES
from eaxtune.search.final import FinalChoice
from eaxtune.search.search import Search
from eaxtune.search.surrogate import SurrogateModel
from eaxtune.solvers.embedded import EmbeddedEax
from tests.eaxtune.search.synthetic import BEST, Synthetic, outcome, par10_search

SOLVER = Synthetic()
SPACE = load_space(Path(__file__).with_name("synthetic.yaml"), Config())


def new_search(space=SPACE, **options):
    return par10_search(
        space, SOLVER.train, cutoff=SOLVER.cutoff, initial=[Config(filter="ratio")], **options
    )


def finish(search, trial, run=SOLVER.run):
    cost, capped = outcome(*run(*trial), trial.cap, SOLVER.cutoff)
    search.tell(*trial[:3], cost, capped)
    return trial, cost, capped


def play(search, runs, run=SOLVER.run):
    return [finish(search, search.ask(), run) for _ in range(runs)]


def choose(search, runs, run=SOLVER.run):
    final, made = FinalChoice(search, runs=runs), []
    while trials := final.next_round():
        for trial in trials:
            final.tell(*trial[:3], outcome(*run(*trial), trial.cap, SOLVER.cutoff)[0])
        made += trials
    return final, made


def space_of(tmp_path, *entries, baseline=None):
    path = tmp_path / "space.yaml"
    path.write_text("hyperparameters:\n" + "".join(f"  - {{{entry}}}\n" for entry in entries))
    return load_space(path, baseline or Config())


def regret(config):
    return SOLVER.held_out(config) / SOLVER.held_out(BEST)


def test_a_search_tries_the_specialists_that_its_space_holds_and_no_part_of_another(tmp_path):
    class Solver(EmbeddedEax):
        initial_configs = ()
        specialists = Config(population=33), Config(population=77, neighbors=5)

    space = space_of(tmp_path, "name: population, type: uniform_int, lower: 30, upper: 3000")
    search = Search(space, ["a"], solver=Solver(), objective=OBJECTIVES["par10"], cutoff=1)
    tried = {trial.config for trial, *_ in play(search, 12, lambda *_: (0.5, True))}
    assert Config(population=33) in tried and Config(population=77) not in tried


@pytest.fixture(scope="module")
def long_search():
    search = new_search()
    return search, play(search, 2500)


def test_it_finds_the_known_best_setting(long_search):
    winner = choose(long_search[0], 300)[0].winner
    assert regret(Config()) > 3.5
    assert regret(winner) < 1.12
    assert (winner.filter, winner.selection) == (BEST.filter, BEST.selection)
    assert 6 <= winner.offspring_stage1 <= 16


def test_it_says_whether_it_is_still_gaining():
    search, gaining = new_search(), []
    for population, cost in ((100, 1.0), (50, 0.5), (40, 0.49), (30, 0.48)):
        for instance, seed in product(SOLVER.train, range(3)):
            search.tell(Config(population=population), instance, seed, cost, False)
        gaining.append(search.still_gaining)
    assert gaining == [True, True, False, False]  # the first is too short to tell


def test_the_model_proposes_better_configurations_than_chance(long_search):
    tried = list(dict.fromkeys(trial.config for trial, *_ in long_search[1]))
    at_random = {trial.config for trial, *_ in play(new_search(tuner="random"), 100)}
    assert median(map(regret, tried[-40:])) < 1.3
    assert median(map(regret, at_random)) > 3


@pytest.mark.parametrize("sign", [-1, 1])
def test_challengers_go_where_smac_s_acquisition_function_leads(monkeypatch, sign):
    column = SPACE.parameters.index("offspring_stage1")
    monkeypatch.setattr(LCB, "_compute", lambda self, rows: sign * rows[:, [column]])
    tried = list(dict.fromkeys(trial.config for trial, *_ in play(new_search(), 100)))
    offspring = median(config.offspring_stage1 for config in tried[15:])
    assert offspring > 50 if sign > 0 else offspring < 4


def test_smac_s_run_history_and_incumbent_follow_the_race(long_search):
    search, log = long_search
    history = search.smac.runhistory
    told = {(history.get_config(k.config_id).candidate.config, k.instance, k.seed) for k in history}
    assert told == {trial[:3] for trial, *_ in log}
    assert SPACE.config(search.smac.intensifier.get_incumbent()).id == search.incumbent.id


def test_an_earlier_incumbent_runs_first_and_the_search_begins_around_it():
    earlier = Config(population=12, offspring_stage1=3, neighbors=4, stagnation=30)
    log = play(new_search(incumbent=earlier), 25)
    tried = list(dict.fromkeys(trial.config for trial, *_ in log))
    assert tried[:2] == [earlier, Config()]
    assert median(config.population for config in tried[3:]) < 20


def test_the_incumbent_meets_new_instances_before_it_repeats_old_ones():
    search, old, new = new_search(incumbent=BEST), SOLVER.train[:40], set(SOLVER.train[40:])
    for instance in old:
        for seed in range(3):
            search.tell(BEST, instance, seed, 0.01, False)
    own = [trial.instance for trial, *_ in play(search, 40) if trial.config == BEST]
    assert set(own[:10]) == new


def test_it_minimises_the_arithmetic_mean_and_not_the_typical_run(tmp_path):
    def run(config, instance, seed, cap):
        gambler = 2.0 if random.Random(f"{instance} {seed}").random() < 0.15 else 0.02
        seconds = gambler if config.selection == "greedy" else 0.15
        return min(seconds, cap), seconds <= cap

    space = space_of(tmp_path, "name: selection, type: categorical, choices: [entropy, greedy]")
    for seed in range(5):
        search = new_search(space, seed=seed)
        play(search, 300, run)
        assert choose(search, 100, run)[0].winner.selection == "entropy"


def test_weights_decide_whose_instances_count(tmp_path):
    def run(config, instance, seed, cap):
        seconds = 0.1 if (config.selection == "greedy") == (int(instance) % 2 == 0) else 0.13
        return min(seconds, cap), seconds <= cap

    space = space_of(tmp_path, "name: selection, type: categorical, choices: [entropy, greedy]")
    for parity, expected in enumerate(("greedy", "entropy")):
        weights = {key: 10 if int(key) % 2 == parity else 1 for key in SOLVER.train}
        search = new_search(space, weights=weights)
        play(search, 200, run)
        assert search.incumbent.selection == expected


def test_the_baseline_and_the_presets_go_first():
    solver = EmbeddedEax(auto=Config(population=60, neighbors=7))
    baseline = Config(population=500)  # outside the range
    space = load_space("full", baseline)
    log = play(par10_search(space, SOLVER.train, cutoff=SOLVER.cutoff, solver=solver), 30)
    order = list(dict.fromkeys(trial.config.id for trial, *_ in log))
    presets = {preset.id for preset in solver.presets.values()}
    assert order[0] == baseline.id
    assert set(order[1 : 1 + len(presets)]) == presets


def test_the_incumbent_is_never_capped_and_has_finished_its_runs():
    search, unfinished = new_search(seed=1), set()
    for _ in range(500):
        incumbent = search.incumbent
        assert not any(config == incumbent for config, *_ in unfinished)
        trial, _, capped = finish(search, search.ask())
        assert trial.config != incumbent or trial.cap == SOLVER.cutoff
        assert 0 < trial.cap <= SOLVER.cutoff
        (unfinished.add if capped else unfinished.discard)(trial[:3])
    assert unfinished


def test_instances_are_run_by_their_part_in_the_cost():
    def run(config, instance, seed, cap):
        seconds = 0.9 if int(instance) < 10 else 0.1
        return min(seconds, cap), seconds <= cap

    log = play(new_search(tuner="random"), 600, run)[300:]
    hard = sum(int(trial.instance) < 10 for trial, *_ in log)
    assert hard / 10 == pytest.approx(3 * (300 - hard) / 40, rel=0.3)


def test_capping_saves_time_and_a_repeated_run_gets_longer():
    def run(config, instance, seed, cap):
        seconds = 0.1 * random.Random(f"{config.id} {instance} {seed}").expovariate(1)
        return min(seconds, cap), seconds <= cap

    log, caps, repeats = play(new_search(tuner="random"), 400, run), {}, 0
    for trial, *_ in log:
        repeats += trial[:3] in caps
        assert trial.cap > caps.get(trial[:3], 0)
        caps[trial[:3]] = trial.cap
    capped = [trial for trial, _, cut_short in log if cut_short]
    uncapped = sum(run(*trial[:3], SOLVER.cutoff)[0] for trial in capped)
    assert repeats
    assert sum(trial.cap for trial in capped) < 0.8 * uncapped


def test_the_incumbent_covers_the_training_set(long_search):
    search, log = long_search
    incumbent = search.ranking(3)[0]
    met = {trial.instance for trial, *_ in log if trial.config == incumbent.config}
    assert incumbent.config == search.incumbent
    assert incumbent.instances == len(met) > 0.8 * len(SOLVER.train)
    for config, runs in Counter(config for config, *_ in {t[:3] for t, *_ in log}).items():
        if runs >= 81:
            assert {t.instance for t, *_ in log if t.config == config} == set(SOLVER.train)
    assert incumbent.cost == pytest.approx(SOLVER.par10(incumbent.config, SOLVER.train), rel=0.3)


@pytest.mark.parametrize("told", [0, 1, 9, 60, 333, 1500])
def test_replaying_the_journal_resumes_exactly(long_search, told):
    log, resumed = long_search[1], new_search()
    for trial, *told_of_it in log[:told]:
        resumed.tell(*trial[:3], *told_of_it)
    assert play(resumed, 80) == log[told : told + 80]


def test_reading_the_finalists_changes_nothing(long_search):
    search = new_search()
    for expected in long_search[1][:200]:
        search.ranking(3)
        assert finish(search, search.ask()) == expected


def test_another_seed_gives_another_search(long_search):
    assert play(new_search(seed=1), 20) != long_search[1][:20]


def test_refits_follow_the_solver_s_time(monkeypatch):
    fits = Counter()
    observe = SurrogateModel._weigh_parameters

    for scale in (0.1, 1.0):

        def counted(*arguments, scale=scale):
            fits[scale] += 1 / 4
            observe(*arguments)

        def run(config, instance, seed, cap, scale=scale):
            seconds, solved = SOLVER.run(config, instance, seed, cap / scale)
            return seconds * scale, solved

        monkeypatch.setattr(SurrogateModel, "_weigh_parameters", counted)
        spent = sum(min(cost, SOLVER.cutoff) for _, cost, _ in play(new_search(), 600, run))
        assert fits[scale] <= 25 + spent / 2.5
    assert fits[0.1] < fits[1.0]


def test_many_runs_in_flight_are_distinct_and_may_end_in_any_order():
    search, rng = new_search(), random.Random(0)
    flying = [search.ask() for _ in range(128)]
    for _ in range(1200):
        assert len({trial[:3] for trial in flying}) == 128
        finish(search, flying.pop(rng.randrange(128)))
        flying.append(search.ask())
    assert regret(search.incumbent) < 1.5


@pytest.mark.parametrize(
    ("entry", "size"),
    [
        ("name: population, type: constant, value: 100", 1),
        ("name: filter, type: categorical, choices: [none, ratio, only-complete]", 3),
        ("name: neighbors, type: ordinal, sequence: [3, 7, 10, 40]", 4),
        ("name: offspring_stage1, type: uniform_int, lower: 19, upper: 30", 12),
    ],
)
def test_a_small_space_is_raced_once_it_is_used_up(tmp_path, entry, size):
    space = space_of(tmp_path, entry)
    search, resumed = new_search(space), new_search(space)
    log = play(search, 300)
    assert search.configs_tried == size
    assert len({trial for trial, *_ in log}) == 300
    best = min(SOLVER.held_out(trial.config) for trial, *_ in log)
    assert SOLVER.held_out(choose(search, 100)[0].winner) < 1.15 * best
    for trial, *told_of_it in log[:150]:
        resumed.tell(*trial[:3], *told_of_it)
    assert play(resumed, 50) == log[150:200]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("cost", [10 * SOLVER.cutoff, 0.0])
def test_it_goes_on_when_every_run_fails_or_takes_no_time(cost):
    search = new_search()
    for _ in range(100):
        search.tell(*search.ask()[:3], cost, False)
    assert search.configs_tried > 10
    assert search.ranking(1)[0].cost == pytest.approx(cost, rel=0.1, abs=1e-6)


def test_before_any_run_the_answer_is_the_baseline():
    final, made = choose(new_search(), 100)
    assert (final.winner, made) == (Config(), [])


def test_finalists_meet_the_same_fresh_seeds_uncapped(long_search):
    search, log = long_search
    final, made = choose(search, 200)
    assert len(made) == len(set(made)) == final.runs <= 200
    assert {trial.cap for trial in made} == {SOLVER.cutoff}
    assert not {trial.seed for trial in made} & {trial.seed for trial, *_ in log}
    assert {trial.config for trial in made} == {each.config for each in search.ranking(4)}
    winners = {trial[1:3] for trial in made if trial.config == final.winner}
    assert winners == {trial[1:3] for trial in made}
    assert {instance for instance, _ in winners} == set(SOLVER.train)


def test_fresh_runs_overturn_a_lucky_incumbent(long_search):
    search = long_search[0]
    truly_best = search.ranking(4)[2].config

    def run(config, instance, seed, cap):
        return 0.05 if config == truly_best else 0.1, True

    assert choose(search, 200, run)[0].winner == truly_best


@pytest.mark.parametrize(("broad", "population"), [(False, 100), (True, 50)])
def test_the_initial_configuration_yields_only_to_a_lead_on_many_instances(broad, population):
    """The challenger's mean is a sixth lower either way, on all instances or through one."""
    challenger, search = Config(population=50), new_search()

    def run(config, instance, seed, cap):
        usual = 1.1 if instance == SOLVER.train[0] else 0.1
        return usual if config != challenger else usual * 5 / 6 if broad else 0.1, True

    for config in (Config(), challenger):
        for instance in SOLVER.train:
            search.tell(config, instance, 0, run(config, instance, 0, 10)[0], False)
    assert choose(search, 100, run)[0].winner.population == population
