"""The search for roots gives what plain bisection gives."""

import numpy as np
import pytest

from pickands._risk.roots import bracket

FUNCTIONS = {
    "smooth": lambda x: np.exp(x) / (1 + np.exp(x - 3)),
    "kinked": lambda x: np.minimum(np.exp(5 * x), np.exp(x / 50)),
    "steps": lambda x: np.floor(2 * np.exp(x)),
    "nearly flat, then steep": lambda x: 1e-3 * (1 + 1e-9 * x) + np.maximum(x - 1, 0) ** 9,
    "infinite": lambda x: np.where(x < 0.3, 0, np.inf),
    "negative at first": lambda x: x**3,
}


def bisection(function, targets, low, high, halvings):
    for _ in range(halvings):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) < targets else (low, middle)
    return low, high


def search(function, targets, halvings, guess):
    """The brackets from (−4, 4), and the number of points in each call."""
    sizes, ends = [], np.full(targets.shape[-1], 4.0)

    def ratio(x, places):
        shape = (*targets.shape[:-1], places.shape[-1])
        sizes.append(np.prod(shape))
        return function(x) / np.take_along_axis(targets, np.broadcast_to(places, shape), axis=-1)

    return bracket(ratio, -ends, ends, halvings, None if guess is None else ends * 0 + guess), sizes


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("shape", [(60,), (4, 15), (60, 1), (0,)])
@pytest.mark.parametrize(("halvings", "guess"), [(1, None), (9, None), (30, 1.0), (30, -99.0)])
def test_the_brackets_are_those_of_bisection(name, shape, halvings, guess):
    # Some targets lie beyond either end.
    targets = np.exp(np.random.default_rng(1).uniform(-6, 5, shape))
    found, sizes = search(FUNCTIONS[name], targets, halvings, guess)
    wanted = [bisection(FUNCTIONS[name], each, -4.0, 4.0, halvings) for each in targets.flat]
    assert list(zip(found[0].flat, found[1].flat, strict=True)) == wanted
    assert len(sizes) <= halvings + 8


def test_a_smooth_function_needs_a_third_of_the_points():
    targets = np.exp(np.random.default_rng(1).uniform(-3, 2, (4, 250)))
    assert sum(search(FUNCTIONS["smooth"], targets, 40, None)[1]) < 40 * targets.size / 3
