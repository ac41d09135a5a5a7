"""Behaviour inside a long-running program: threads, forks, signals, memory and the environment."""

import io
import os
import signal
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pickands as pk
from pickands import _core
from pickands._base import cpus, progress
from pickands._base.runtime import Run
from samples import dependent

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and limits")
PRELUDE = "import os, sys, numpy as np, pickands as pk\nfrom samples import dependent\n"


def python(code, **environment):
    path = os.pathsep.join([str(Path(__file__).parents[1]), *sys.path])
    return subprocess.run(
        [sys.executable, "-c", PRELUDE + textwrap.dedent(code)],
        env=os.environ | {"PYTHONPATH": path} | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )


def output(code, **environment):
    done = python(code, **environment)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_instruction_sets_give_the_same_bits():
    code = """
        pk.show_config()
        for data in dependent(333), dependent(70_000, levels=900):
            for method in "md", "cfg", "pickands", "z", "l2", "madogram":
                print(pk.estimate(data, method=method, grid_size=7).to_dict())
            for method in "calibrated", "multiplier", "max-stability":
                print(pk.ev_test(data, method=method, n_resamples=9, rng=1).to_dict())
        print(pk.ev_test(dependent(300, columns=3), n_resamples=9, rng=1).to_dict())
    """
    baseline, best = (output(code, PICKANDS_SIMD=name).splitlines() for name in ("baseline", ""))
    assert baseline.pop(1) == "SIMD in use: baseline"
    assert best.pop(1) == f"SIMD in use: {_core.supported_simd()[-1]}"
    assert baseline == best


def test_an_unknown_instruction_set_is_refused():
    assert "PICKANDS_SIMD is 'avx9'" in python("", PICKANDS_SIMD="avx9").stderr


def test_import_and_the_main_estimate_load_nothing_heavy():
    heavy = "{'scipy', 'matplotlib', 'narwhals', 'pandas'}"
    assert output(f"pk.estimate(dependent(50)); print({heavy} & set(sys.modules))") == "set()\n"


def test_many_threads_give_the_serial_results():
    def work(seed):
        data = dependent(400, seed=seed, levels=50)
        return pk.ev_test(data, n_resamples=49, rng=seed, workers=2).to_dict(), pk.estimate(data)(
            0.3
        )

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(work, range(12))) == list(map(work, range(12)))


@linux_only
def test_a_forked_child_gives_the_same_result():
    code = """
        work = lambda: pk.ev_test(dependent(500), n_resamples=99, rng=1, workers=3).to_dict()
        before = work()
        if os.fork() == 0:
            os._exit(0 if work() == before else 1)
        print(os.wait()[1])
    """
    assert output(code) == "0\n"


@linux_only
def test_ctrl_c_stops_calls_that_would_take_hours():
    code = """
        import signal, threading, warnings
        warnings.simplefilter("ignore")
        signal.signal(signal.SIGINT, signal.default_int_handler)
        data, wide = dependent(100_000), dependent(50_000, columns=6)
        before = pk.ev_test(data[:99], rng=1).pvalue
        many = {"n_resamples": 10**6, "workers": 2}
        for call in [
            *(lambda m=m: pk.ev_test(data, method=m, **many)
              for m in ("calibrated", "multiplier", "max-stability", "cfg")),
            lambda: pk.ev_test(wide, **many),
            lambda: pk.estimate(data, shape="none", workers=1)(np.linspace(0, 1, 10**6)),
            lambda: pk.estimate(data).confidence_band(n_resamples=10**5),
            lambda: pk.pairwise(wide, **many),
        ]:
            threading.Timer(0.4, os.kill, (os.getpid(), signal.SIGINT)).start()
            try:
                call()
            except KeyboardInterrupt:
                print("stopped")
        print(pk.ev_test(data[:99], rng=1).pvalue == before)
    """
    assert output(code).split() == 8 * ["stopped"] + ["True"]


@linux_only
def test_running_out_of_memory_raises_memory_error():
    code = """
        import resource
        x, y = dependent(3_000_000).T.copy()
        pk.ev_test(x[:99], y[:99])
        for spare in 2, 40, 90:
            used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (used + spare * 2**20, resource.RLIM_INFINITY))
            try:
                pk.estimate(x, y, workers=2)
            except MemoryError:
                print("refused")
        print(pk.estimate(x[:99], y[:99]).n)
    """
    assert output(code).split() == 3 * ["refused"] + ["99"]


def test_exit_with_a_daemon_thread_in_the_core_is_clean():
    code = """
        import threading, time
        class Slow:
            def __del__(self, sleep=time.sleep):
                sleep(0.3)
        work = lambda: pk.ev_test(dependent(9999), method="multiplier", n_resamples=10**7)
        threading.Thread(target=work, daemon=True).start()
        time.sleep(0.3)
        keeps_the_shutdown_open = Slow()
    """
    done = python(code)
    assert done.returncode == 0, signal.strsignal(-done.returncode)


floats = st.lists(
    st.floats(0, 1) | st.sampled_from([0, 1, 5e-324, -1, np.nan, np.inf]), max_size=6
).map(lambda values: np.array(values, dtype=float))


@st.composite
def false_ranks(draw):
    n = draw(st.sampled_from([0, 1, 2, 3, 5, 64, 1100]))
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    top = draw(st.sampled_from([3, 2 * n + 1, 2 * n + 1, 2**32]))
    ranks = rng.integers(2, max(top, 3), (draw(st.sampled_from([0, 1, 2, 2, 2, 3])), n), np.uint32)
    ranks[:1].sort()
    return ranks - ranks % 2 if draw(st.booleans()) else ranks


@settings(max_examples=250)
@given(false_ranks(), floats, floats, st.sampled_from([0, 0.4, 1000, np.nan]), st.integers(0, 3))
def test_the_private_module_returns_or_raises(ranks, a, b, k, count):
    run, grid = Run(2), (k, 0.95, 0.025)
    line = np.array([0.0, 1.0]), np.ones(2)
    methods = [(name, k, 0.95) for name in ("md", "cfg", "pickands", "madogram", "l2", "none")]
    calls = [
        (_core.rank_columns, [a, b], "average"),
        (_core.rank_rows, [a, a[::-1].copy(), a], "max"),
        (_core.sort_rows, ranks),
        (_core.count_below, ranks, a),
        *((_core.raw_estimate, ranks, a, method) for method in methods),
        *((_core.raw_estimate_simplex, ranks, np.append(a, 1 - a.sum()), m) for m in methods),
        (_core.smooth_mean, ranks, a, np.sort(b), np.tile(a, max(len(b) - 1, 0))),
        (_core.curve_sum, ranks, a, np.sort(b), np.tile(a, max(len(b) - 1, 0)), "log", k),
        (_core.convex_minorant, np.linspace(0, 1, len(a)), a),
        (_core.multiplier_test, ranks, grid, count, 0),
        (_core.max_stability_test, ranks, count, 0),
        (_core.cfg_test, ranks[:, :70], count, 0),
        (_core.kendall_test, ranks),
        (_core.sample_copula, (np.array([0, *np.sort(a), 1]), np.ones(len(a) + 2)), count, 0, 0),
        (_core.calibrate, ranks, line, grid, count, 0),
        (_core.calibrate, ranks, (a, b), grid, count, 0),
        (_core.simulate_estimates, ranks, line, a, methods[0], count, 0),
        (_core.rank_correlation, ranks),
        (_core.fit_null_model, ranks, 0),
        (_core.model_grids, a),
        (_core.match_concordance, ranks, (a, b), 0),
        (_core.match_concordance, ranks, ([0, 0.5, 1], [1, 0.5, 1]), 0),
        (_core.calibrated_test, ranks, (count, 0, True)),
        (_core.combine, a, b, k, a),
        (_core.rank_table, a, count),
        (_core.test_pairs, ranks, np.array([0, count], np.uint32), (3, 0, False)),
        (_core.estimate_pairs, ranks, np.array([0, count], np.uint32), a, methods[0]),
    ]
    for function, *arguments in calls:
        try:
            outcome = function(*arguments, run)
        except ValueError as error:
            outcome = str(error)
        assert isinstance(outcome, np.ndarray | tuple | float) or len(outcome) > 10


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, None),
        ({"proc/self/cgroup": "0::/", "sys/fs/cgroup/cpu.max": "max 100000"}, None),
        ({"proc/self/cgroup": "0::/", "sys/fs/cgroup/cpu.max": "150000 100000"}, 2),
        (
            {
                "proc/self/cgroup": "0::/pod/app",
                "sys/fs/cgroup/pod/cpu.max": "300000 100000",
                "sys/fs/cgroup/pod/app/cpu.max": "800000 100000",
            },
            3,
        ),
        (
            {
                "proc/self/cgroup": "4:memory:/x\n3:cpu,cpuacct:/docker/1",
                "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "50000",
                "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000",
            },
            1,
        ),
        *(
            (
                {
                    "proc/self/cgroup": f"3:{listed}:/docker/1",
                    f"sys/fs/cgroup/{mounted}/cpu.cfs_quota_us": "200000",
                    f"sys/fs/cgroup/{mounted}/cpu.cfs_period_us": "100000",
                },
                2,
            )
            for listed in ("cpu", "cpu,cpuacct", "cpuacct,cpu")
            for mounted in ("cpu", "cpu,cpuacct", "cpuacct,cpu")
        ),
        (
            {
                "proc/self/cgroup": "3:cpuset,cpu:/docker/1/job",
                "proc/self/mountinfo": "9 8 0:7 /docker/1 /cgroup/all rw - cgroup x rw,cpu,cpuset",
                "cgroup/all/job/cpu.cfs_quota_us": "400000",
                "cgroup/all/job/cpu.cfs_period_us": "100000",
            },
            4,
        ),
        (
            {
                "proc/self/cgroup": "0::/app",
                "proc/self/mountinfo": "9 8 0:7 / /mnt/groups rw shared:4 - cgroup2 none rw",
                "mnt/groups/app/cpu.max": "500000 100000",
            },
            5,
        ),
    ],
)
def test_container_quotas(tmp_path, files, expected):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert cpus.cgroup_quota(str(tmp_path)) == expected


@pytest.mark.parametrize(
    ("variable", "quota", "expected"),
    [("", None, 8), ("3", None, 3), ("2,4", 5, 2), ("64", 5, 5), ("0", None, 8), ("x", 20, 8)],
)
def test_default_workers(monkeypatch, variable, quota, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.setattr(cpus, "cgroup_quota", lambda: quota)
    monkeypatch.setenv("OMP_NUM_THREADS", variable)
    assert cpus.default_workers() == expected


@pytest.mark.parametrize(("terminal", "variable"), [(True, ""), (True, "0"), (False, "")])
def test_progress_shows_only_in_a_terminal(monkeypatch, terminal, variable):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setenv("PICKANDS_PROGRESS", variable)
    pk.ev_test(dependent(20_000), n_resamples=499, workers=1)
    text = stream.getvalue()
    assert ("Testing [" in text and text.endswith(" \r")) if terminal and not variable else not text
