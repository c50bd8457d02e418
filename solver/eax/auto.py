"""What the preset `auto-0.1` becomes where it was not tuned. See docs/auto.md."""

import math

from eax.config import PRESETS, Config, scaled_population

SMALLEST, LARGEST = 200, 2000
"""The sizes that it was tuned on, always with restarts."""
VANILLA_FROM = 10_000

_ONE_ATTEMPT_POPULATION = 140
"""On training instances 100 tours did as well as vanilla's; the rest is a margin."""
_AT_ANY_SIZE = ("first_tours", "repair", "elites", "restart_growth")
_FADING = ("offspring_stage1", "offspring_stage2", "neighbors", "tabu_iterations", "stagnation")


def with_fallback(config: Config, cities: int, restarts: bool) -> Config:
    """The values to run with: those of `config`, unless it is `auto-0.1` outside its range."""
    if config.id != PRESETS["auto-0.1"].id or (restarts and SMALLEST <= cities <= LARGEST):
        return config
    far = Config().replace(**{name: getattr(config, name) for name in _AT_ANY_SIZE})
    if cities >= VANILLA_FROM:
        return far
    if not restarts:
        return far.replace(population=_ONE_ATTEMPT_POPULATION)
    if cities < SMALLEST:
        population = round(scaled_population(config, SMALLEST))
        return config.replace(population=population, population_exponent=0)
    share = math.log(cities / LARGEST, VANILLA_FROM / LARGEST)
    tuned = {name: getattr(config, name) for name in _FADING}
    tuned["population"] = scaled_population(config, LARGEST)
    faded = {key: own ** (1 - share) * getattr(far, key) ** share for key, own in tuned.items()}
    return far.replace(**{key: round(value) for key, value in faded.items()})
