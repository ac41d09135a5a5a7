"""Flags by column, one column alone, and the single fit behind all that the command prints."""

import numpy as np
import pytest

import pickands as pk
from pickands._cli import main

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
X = 30 - 4 * np.log(-np.log(pk.families.MultivariateLogistic(1.7, 3).rvs(4000, rng=1)))
YEARS, DAYS = np.arange(1941, 2021), np.datetime64("2001-01-01") + np.arange(4000)
GAPPY = np.where(np.arange(80)[:, None] < [0, 30], np.nan, X[:80, :2])
MARKS = X > 44


@pytest.mark.parametrize(
    ("values", "flags", "options"),
    [
        (X[:80, :1], "", {}),
        (X[:, :1], "--above 42 --run 1", {"above": 42, "run": 1}),
        (
            X[:80, :2],
            "--margins b=Gumbel --trend-in a",
            {"margins": {"b": "gumbel"}, "trend": {"a": True}},
        ),
        (GAPPY, "--nan-policy available", {"nan_policy": "available"}),
        (
            X[:, :2],
            "--threshold 0.9 --above b=42 --run a=0",
            {"threshold": 0.9, "above": {"b": 42}, "run": {"a": 0}},
        ),
        (X[:, :2], "--threshold 0.9 --censored mark none", {"threshold": 0.9}),
        (
            X[:80],
            "--all-columns --floor none 28 none --censored mark none none",
            {"floor": {"b": 28}},
        ),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_the_flags_make_the_call_that_python_would(write, run, values, flags, options):
    n, d = values.shape
    time, names = (YEARS, ["year"]) if n == 80 else (DAYS, ["date"])
    columns, names = [time, *values.T], [*names, *"abc"[:d]]
    if "mark" in flags:
        options = options | {"censored": {"a": MARKS[:n, 0]}}
        columns, names = [*columns, MARKS[:n, 0] * 1], [*names, "mark"]
    path = write(np.column_stack([each.astype(str) for each in columns]), names)
    found = run(path, *flags.split(), "--return-periods", 50, "--event", *[45] * d, "--json")
    data = dict(zip("abc", values.T, strict=False))
    model = pk.fit_joint(data, time=time, n_resamples=39, rng=0, **options)
    period, level = (
        (found["return_periods"] or found["network"])["periods"][0],
        model.return_level(50),
    )
    limits = period["levels_interval"] if d > 2 else period["levels"]["values_interval"]
    np.testing.assert_allclose(limits, np.column_stack([level.low, level.high]))
    assert found["model_check"]["observed"] == model.check().observed.tolist()
    assert {each.code for each in model.diagnostics} <= {d["code"] for d in found["diagnostics"]}
    assert "50-year level" in run(path, *flags.split(), "--return-periods", 50)


@pytest.mark.parametrize("flags", [[], ["--estimator", "cfg"], ["--resamples", 0]], ids=str)
def test_the_dependence_that_is_printed_is_that_of_the_design_values(write, run, flags):
    dry = np.where(X[:80, :2] < 31, 0, X[:80, :2])
    found = run(write(dry), "--return-periods", 100, "--json", *flags)
    assert found["tail_dependence"] == pytest.approx(pk.fit_joint(dry).tail_dependence.value)
    assert found["bounds"]["n_floored"] == pk.fit_margins(dry).n_floored.tolist()


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        ("--margins z=gev", "--margins names 'z'"),
        ("--threshold a=0.9 --interval 1", "give each column one, with --threshold or --above"),
        ("--threshold a=high", "give a number"),
        ("--columns a", "For one alone, give --return-periods"),
        ("--nan-policy available", "add --return-periods"),
        ("--units a=m", "needs --return-periods"),
        ("--units z=m --return-periods 10", "--units names 'z'"),
    ],
)
def test_a_flag_that_cannot_apply_is_refused(write, capsys, flags, remedy):
    assert main([str(write(X[:80, :2])), *flags.split(), "--resamples", "0"]) == 2
    assert remedy in capsys.readouterr().err
