import math

import numpy as np
import pytest

import pickands as pk


@pytest.mark.parametrize(
    ("value", "low", "high", "text"),
    [
        (245.2, 71.3, 3412.9, "250 (95% interval 71 to 3,400)"),
        (1234.56, 1001.2, 1603.4, "1,230 (95% interval 1,000 to 1,600)"),
        (2.98431, 2.95127, 3.02264, "2.984 (95% interval 2.951 to 3.023)"),
        (0.5591, 0.4502, 0.7013, "0.56 (95% interval 0.45 to 0.70)"),
        (245.2, 71.3, math.inf, "250 (95% interval from 71, no upper limit)"),
        (math.inf, 71.3, math.inf, "infinite (95% interval from 71, no upper limit)"),
        (-3.21, -math.inf, 1.0, "-3.2 (95% interval up to 1.0, no lower limit)"),
        (3.1e14, 1.2e3, 4e20, "3.1e+14 (95% interval 1,200 to 4.0e+20)"),
        (0.0123, 0.0, 0.31, "0.012 (95% interval 0 to 0.31)"),
        (100.0, 100.0, 100.0, "100"),
        (2.9843127, 2.9843127, 2.9843127, "2.98431"),
    ],
)
def test_it_prints_the_digits_that_its_width_supports(value, low, high, text):
    assert str(pk.Interval(value=value, low=low, high=high, level=0.95)) == text


def test_arrays_print_briefly_and_can_be_indexed():
    value = np.arange(1.0, 41).reshape(20, 2)
    answer = pk.Interval(value=value, low=value - 0.5, high=value + 0.5, level=0.9)
    assert "40 in all" in str(answer).splitlines()[-1]
    assert str(answer[1, 0]) == "3.00 (90% interval 2.50 to 3.50)"
    assert answer[:, 1].high.tolist() == (value[:, 1] + 0.5).tolist()


def test_a_single_answer_is_saved_whole(tmp_path):
    pk.Interval(value=2.0, low=1.0, high=math.inf, level=0.95).save(tmp_path / "a.json")
    loaded = pk.load(tmp_path / "a.json")
    assert (loaded.value, loaded.low, loaded.high) == (2, 1, math.inf)
    assert loaded.to_dict() == {"value": 2, "low": 1, "high": None, "level": 0.95}
