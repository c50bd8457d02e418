"""How many tours an attempt has."""

import math

from eax.parameters import PopulationValues

MAX_POPULATION = 10_000
MAX_POPULATION_CITIES = 100_000_000


def first_population(config: PopulationValues, cities: int) -> int:
    """Before the limit on memory is applied."""
    scaled = config.population * (cities / 1000) ** config.population_exponent
    return min(max(round(scaled), 2), MAX_POPULATION)


def population_size(config: PopulationValues, cities: int, restarts: int = 0) -> int:
    """The tours of the attempt that follows so many restarts."""
    ceiling = min(MAX_POPULATION, MAX_POPULATION_CITIES // cities)
    growth = math.exp(min(restarts * math.log(config.restart_growth), math.log(ceiling)))
    return min(round(first_population(config, cities) * growth), ceiling)


def too_large(config: PopulationValues, cities: int) -> str | None:
    """Why the first population cannot be made. Growth just ends at the same limit."""
    if (first := first_population(config, cities)) * cities <= MAX_POPULATION_CITIES:
        return None
    return (
        f"A population of {first} tours of {cities} cities is too large: the limit on "
        f"population x cities is {MAX_POPULATION_CITIES:,}. Lower `population`."
    )
