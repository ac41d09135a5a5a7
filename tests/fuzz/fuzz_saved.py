"""Fuzz the loader of saved results: it gives a result that works, or a ValueError.

Run by hand, after ``pip install atheris``:

    python tests/fuzz/fuzz_saved.py -max_total_time=120 -timeout=20
"""

import contextlib
import json
import pickle
import sys
import tempfile
import warnings
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["pickands"], exclude=["pickands.families"]):
    import pickands as pk
    from pickands import _saved

VALUES = [
    *(None, True, 0, 1, -1, 2, 3, 2**31, 2**63, 10**400, 0.5, -0.5, 1e-320, 1e308, "nan", "inf"),
    *("-inf", "", "md", "cfg", "z", "l2", "none", "clip", "smooth", "tev", "tau", "\ud800"),
    *([], [1], ["a", "a"], {}, {"shape": [0], "values": []}, {"shape": [1, 1], "values": [1]}),
]


def documents():
    noise = np.random.default_rng(1).gumbel(size=(24, 4))
    three = np.maximum(noise[:, :3], noise[:, 3:])
    two = three[:, :2]
    fit, family = pk.estimate(two, grid_size=5), pk.fit_family(two)
    results = [
        fit,
        pk.estimate(two, shape="smooth", grid_size=5),
        pk.estimate(two, method="z", shape="clip", grid_size=5),
        pk.estimate(two, weight=([0.3, 0.6], [0.5, 0.5]), shape="none", grid_size=5),
        pk.estimate(three),
        pk.empirical_copula(two),
        fit.confidence_band(n_resamples=39, rng=1),
        pk.ev_test(two, n_resamples=3, rng=1),
        pk.ev_test(two, method="kendall"),
        pk.ev_test(two.round(), method="multiplier", ties="max", n_resamples=3, rng=1),
        pk.pairwise(three, test=False),
        pk.pairwise(three, n_resamples=3, rng=1),
        pk.block_maxima(three, block=7),
        pk.fit_margins(two),
        family,
        family.goodness_of_fit(n_resamples=3, rng=1),
        pk.compare_families(two),
        pk.theory.optimal_weights(pk.families.Gumbel(2.0), 0.5),
        pk.theory.power(pk.families.Clayton(2.0), 100),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for result in results:
            result.save(path := Path(folder, "result.json"))
            yield path.read_bytes()


def change(node, choices):
    """Walk into a document, and replace or remove what is found there."""
    while True:
        keys = list(node) if isinstance(node, dict) else range(len(node))
        if not keys:
            return
        key = keys[next(choices) % len(keys)]
        if not isinstance(node[key], dict | list) or next(choices) % 8 == 0:
            break
        node = node[key]
    if (pick := next(choices) % (len(VALUES) + 1)) == len(VALUES):
        del node[key]
    else:
        node[key] = json.loads(json.dumps(VALUES[pick]))


def use(result):
    repr(result)
    result._repr_html_()
    json.dumps(result.to_dict(), allow_nan=False)
    pickle.loads(pickle.dumps(result))
    if len(draws := getattr(result, "null_distribution", ())):
        assert 1 - 1e-6 <= result.pvalue * (len(draws) + 1) <= len(draws) + 1.001
        assert result.n >= 5
    if isinstance(result, pk.Estimate | pk.FamilyFit):
        assert np.isfinite(result([0, 0.3, 1])).all()
        assert 0 <= result.joint_exceedance(0.9, 0.9) <= 0.1
    elif isinstance(result, pk.MultivariateEstimate):
        assert np.isfinite(result(np.eye(len(result.columns)))).all()
    elif isinstance(result, pk.EmpiricalCopula):
        assert 0 <= result([0.5] * len(result.columns)) <= 1


def one_input(data):
    if len(data) < 4:
        return
    saved = DOCUMENTS[data[0] % len(DOCUMENTS)]
    if data[1] < 16:  # Damage to the bytes themselves.
        start = int.from_bytes(data[2:4], "big") % len(saved)
        saved = saved[:start] + data[4:] + saved[start + len(data) - 4 :]
    else:
        document, choices = json.loads(saved), iter(data[2:])
        with contextlib.suppress(StopIteration):
            for _ in range(1 + data[1] % 3):
                change(document["fields"], choices)
        saved = json.dumps(document).encode()
    try:
        result = _saved.loads(saved)
    except ValueError:
        return
    use(result)


with warnings.catch_warnings():
    warnings.simplefilter("ignore", pk.PickandsWarning)
    DOCUMENTS = list(documents())

if __name__ == "__main__":
    warnings.simplefilter("error")
    atheris.Setup(sys.argv, one_input)
    atheris.Fuzz()
