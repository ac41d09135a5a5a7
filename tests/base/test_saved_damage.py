"""Damaged saved results that fuzzing the loader has found."""

import json

import pytest

import pickands as pk


def test_an_infinite_node_of_the_weights_is_refused(tmp_path):
    data = pk.families.Gumbel(2.0).rvs(30, rng=1)
    pk.estimate(data, weight=([0.3, 0.6], [0.5, 0.5]), shape="none").save(path := tmp_path / "fit")
    document = json.loads(path.read_text())
    document["fields"]["_estimator"]["fields"]["_depths"]["values"][0] = "inf"
    path.write_text(json.dumps(document))
    with pytest.raises(ValueError, match="damaged"):
        pk.load(path)
