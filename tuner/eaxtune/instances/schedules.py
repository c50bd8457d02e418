"""Generated matrices of what it costs to do one job after another.

Most kinds follow Cirasella, Johnson, McGeoch and Zhang (ALENEX 2001), with constants of our own.
All entries are whole numbers.
"""

import math

import numpy as np

from eaxtune.instances.portable import Floats, Random, norms

_CLEANING, _SET_UP = (10_000, 100_000), 10_000
_MACHINES, _LONGEST_TASK = 50, 1000
_WORD = 20
_SIDE = 1_000_000
_CRANE_REACH = 2
"""A job's length along an axis is at most this many times the typical gap between jobs."""
_UP = 2


def changeovers(cities: int, rng: Random) -> Floats:
    """Cleaning between two products' families, none within one, plus a smaller random set-up."""
    families = max(2, math.isqrt(cities))
    family = np.floor(rng.uniform(cities) * families).astype(int)
    cleaning = _whole(rng, *_CLEANING, families, families) * (1 - np.eye(families))
    return np.array([cleaning[own, family] + _whole(rng, 1, _SET_UP, cities) for own in family])


def flow_shop(cities: int, rng: Random) -> Floats:
    """How much later than one job the next can start, if no job waits between two machines."""
    tasks = _whole(rng, 1, _LONGEST_TASK, cities, _MACHINES)
    ends = tasks.cumsum(axis=1)
    starts = ends - tasks
    return np.array([(own - starts).max(axis=1) for own in ends])


def superstrings(cities: int, rng: Random) -> Floats:
    """The letters that a random binary word adds to the one before it, with which it overlaps."""
    words = np.floor(rng.uniform(cities) * 2**_WORD).astype(np.int64)
    matrix = np.full((cities, cities), float(_WORD))
    for added in range(_WORD - 1, -1, -1):
        matrix[(words % 2 ** (_WORD - added))[:, None] == words >> added] = added
    return matrix


def crane(cities: int, rng: Random) -> Floats:
    """A stacker crane's empty moves, from where one job ends to where the next one starts."""
    starts = rng.uniform(cities, 2) * _SIDE
    ends = starts + (2 * rng.uniform(cities, 2) - 1) * _CRANE_REACH * _SIDE / math.sqrt(cities)
    return np.array([np.floor(norms(starts - end) + 0.5) for end in ends])


def tilted_drill(cities: int, rng: Random) -> Floats:
    """A drill's two motors run at once, and moving up takes four times as long as moving down."""
    x, y = _whole(rng, 0, _SIDE, 2, cities)
    rows = (np.max([abs(x - a), _UP * (y - b), (b - y) // _UP], axis=0) for a, b in np.c_[x, y])
    return np.array(list(rows))


def _whole(rng: Random, low: int, high: int, *shape: int) -> Floats:
    return low + np.floor(rng.uniform(*shape) * (high - low + 1))
