"""Random points of a space, and random moves from good ones, many at a time."""

import numpy as np

from eaxtune.scenario.space import Space, Vector

_STEP = 0.22
_MOVED_SHARE = 0.35
_SWITCHED_SHARE = 0.12
_CHOICE_ODDS = 3.0


def anywhere(space: Space, count: int, rng: np.random.Generator) -> Vector:
    """Uniform in every parameter, active or not."""
    drawn = rng.random((count, len(space.parameters)))
    return np.where(space.choices > 0, np.floor(drawn * space.choices), drawn)


def around(space: Space, parents: Vector, count: int, rng: np.random.Generator) -> Vector:
    """Blends of two parents, the earlier ones more often, with some parameters moved.

    Blending averages out the luck of each.
    """
    drawn = anywhere(space, count, rng)
    shape, listed = drawn.shape, space.choices > 0
    picks = (len(parents) * rng.random((2, count)) ** 1.5).astype(int)
    first, second = (np.where(np.isnan(rows), drawn, rows) for rows in parents[picks])
    share = rng.random(shape)
    moving = rng.random(shape) < max(_MOVED_SHARE, 2 / shape[1])
    steps = moving * rng.normal(0, _STEP, shape) * np.maximum(space.choices, 1)
    highest = np.where(listed, space.choices - 1, 1)
    moved = np.clip(share * first + (1 - share) * second + steps, 0, highest)
    switched = rng.random(shape) < _SWITCHED_SHARE
    chosen = np.where(switched, drawn, np.where(share < 0.5, first, second))
    vectors = np.where(space.unordered, chosen, np.where(listed, moved.round(), moved))
    return space.deactivate(vectors)


def exchanged(space: Space, vector: Vector, rng: np.random.Generator) -> Vector:
    """With one active parameter drawn anew; a choice more often, since no step leads to another."""
    odds = np.where(space.unordered, _CHOICE_ODDS, 1.0) * ~np.isnan(vector)
    column = rng.choice(len(vector), p=odds / odds.sum())
    drawn = anywhere(space, 1, rng)[0]
    result = np.where(np.isnan(vector), drawn, vector)
    if (count := space.choices[column]) > 1:
        drawn[column] = (vector[column] + rng.integers(1, count)) % count
    result[column] = drawn[column]
    return space.deactivate(result[None])[0]
