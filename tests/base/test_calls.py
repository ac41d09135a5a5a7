"""What surrounds a public call: the threads of BLAS, and the line of progress."""

import inspect
import io
import os
import subprocess
import sys
import threading
import time

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import pickands as pk
from pickands._base import progress, runtime
from pickands._base.calls import computing
from pickands._base.progress import aside, steps
from pickands._joint.group_model import GroupedModel
from samples import dependent


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


@pytest.fixture
def three_threads():
    import scipy.linalg  # noqa: F401

    with threadpool_limits(3, user_api="blas"):
        if blas_threads() != {3}:
            pytest.skip("this BLAS cannot be given three threads")
        yield


@pytest.fixture
def terminal(monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: True
    monkeypatch.setattr(progress, "sys", type("System", (), {"stderr": stream}))
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.delenv("PICKANDS_PROGRESS", raising=False)
    return stream


def screen(text):
    """The lines that a terminal is left with."""
    lines = []
    for written in text.split("\n"):
        line = ""
        for part in written.split("\r"):
            line = part + line[len(part) :]
        lines.append(line.rstrip())
    return lines


@pytest.mark.usefixtures("three_threads")
def test_blas_has_one_thread_until_the_outermost_call_ends():
    inner = computing()(blas_threads)
    assert computing()(lambda: (inner(), blas_threads()))() == ({1}, {1})
    assert blas_threads() == {3}


@pytest.mark.usefixtures("three_threads")
def test_ctrl_c_gives_back_the_threads_and_wipes_the_line(terminal):
    @computing()
    def work():
        for step in steps(range(4), "Rounds"):
            if step == 2:
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        work()
    assert blas_threads() == {3}
    assert "Rounds [############            ]  50%" in terminal.getvalue()
    assert screen(terminal.getvalue()) == [""]


@pytest.mark.usefixtures("three_threads")
def test_calls_that_overlap_keep_one_thread_until_the_last_ends():
    begun, first_ended, seen = threading.Event(), threading.Event(), []

    @computing()
    def second():
        begun.set()
        first_ended.wait(60)
        seen.append(blas_threads())

    other = threading.Thread(target=second)
    computing()(lambda: (other.start(), begun.wait(60)))()
    first_ended.set()
    other.join()
    assert seen == [{1}]
    assert blas_threads() == {3}


def test_a_blas_that_is_loaded_during_the_call_is_held_too():
    code = """if True:
        import sys, threadpoolctl
        from pickands._base.calls import computing
        threads = lambda: [each["num_threads"] for each in threadpoolctl.threadpool_info()]
        @computing()
        def work():
            assert "scipy" not in sys.modules
            import scipy.linalg
            return threads()
        before = set(threads())
        assert set(work()) <= {1} and set(threads()) == before
    """
    settings = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", code], env=os.environ | settings, check=True)


def test_workers_holds_for_all_that_is_called_within(monkeypatch):
    monkeypatch.setattr(runtime, "default_workers", lambda: 7)
    inner = computing()(lambda *_, workers=None: runtime.current_run().workers)
    outer = computing()(lambda *, workers=None: (inner(), inner(workers=2), inner()))
    assert outer(workers=3) == (3, 2, 3)
    assert outer() == (7, 2, 7)
    assert inner(pk.estimate(dependent(30), workers=5)) == 5
    assert runtime.current_run().workers == 1


def test_every_call_with_workers_and_every_question_is_surrounded():
    calls = [each for name in pk.__all__ if inspect.isfunction(each := getattr(pk, name))]
    calls = [each for each in calls if "workers" in inspect.signature(each).parameters]
    results = pk.Estimate, pk.MultivariateEstimate, pk.EmpiricalCopula, pk.FamilyFit, pk.JointModel
    for result in *results, GroupedModel:
        methods = inspect.getmembers(result, inspect.isfunction)
        calls += [each for name, each in methods if name[0] != "_" or name == "__call__"]
    bare = {each.__qualname__ for each in calls if each.__code__ is not computing()(len).__code__}
    assert bare == {"Result.save", "Result.to_dict"}


def test_the_kinds_of_a_model_keep_its_workers(recwarn):
    model = pk.fit_joint(dependent(60), groups=["a", "b"] * 30, n_resamples=0, rng=1, workers=3)
    inner = computing()(lambda _: runtime.current_run().workers)
    assert [inner(kind) for kind in model.shifted(add=1).groups.values()] == [3, 3]


def test_work_that_reports_nothing_shows_its_time(terminal):
    @computing("Thinking")
    def work():
        for _ in range(6000):
            if terminal.getvalue():
                return
            time.sleep(0.01)

    work()
    assert terminal.getvalue().startswith("\rThinking  ")
    assert screen(terminal.getvalue()) == [""]


def test_the_outermost_loop_of_several_rounds_has_the_bar(terminal):
    rounds = [
        (a, b, c)
        for a in steps("a", "Once")
        for b in steps("bc", "Outer")
        for c in steps("de", "Inner")
    ]
    assert ["".join(each) for each in rounds] == ["abd", "abe", "acd", "ace"]
    assert {part.split()[0] for part in terminal.getvalue().split("\r") if part.strip()} == {
        "Outer"
    }


def test_other_text_gets_a_line_of_its_own(terminal):
    for step in steps(range(3), "Rounds"):
        if step == 1:
            with aside():
                print("note", file=terminal)
    assert screen(terminal.getvalue()) == ["note", ""]


def test_nothing_is_written_without_a_terminal(terminal):
    terminal.isatty = lambda: False
    assert computing()(lambda: sum(steps(range(5), "Rounds")))() == 10
    assert not terminal.getvalue()
