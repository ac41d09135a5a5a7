"""How many threads a call may use when the caller does not say."""

from __future__ import annotations

import functools
import math
import os

from .limits import MAX_WORKERS


def default_workers() -> int:
    """The least of the CPU affinity, the container's CPU quota and ``OMP_NUM_THREADS``."""
    affinity = getattr(os, "sched_getaffinity", None)
    count = len(affinity(0)) if affinity else os.cpu_count() or 1
    requested = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if requested.isdecimal() and int(requested) > 0:
        count = min(count, int(requested))
    return min(count, cgroup_quota() or count, MAX_WORKERS)


@functools.cache
def cgroup_quota(root: str = "/") -> int | None:
    """The tightest CPU quota on this process's control group and its ancestors, rounded up."""
    quotas: list[int] = []
    for line in _read(root, "proc/self/cgroup").splitlines():
        _, controllers, path = [*line.split(":", 2), "", ""][:3]
        if controllers and "cpu" not in controllers.split(","):
            continue
        for mount, shown in _mounts(root, first_version=bool(controllers)):
            # A container's mount may start at its own group, and hide those above it.
            inside = path.removeprefix(shown) if f"{path}/".startswith(f"{shown}/") else path
            parts = [part for part in inside.split("/") if part]
            folders = (os.path.join(mount, *parts[:depth]) for depth in range(len(parts) + 1))
            quotas += filter(None, map(_quota, folders))
    return min(quotas, default=None)


def _mounts(root: str, *, first_version: bool) -> list[tuple[str, str]]:
    """The folders where the CPU controller may be, each with the group that is at its top."""
    usual = ("cpu", "cpu,cpuacct", "cpuacct,cpu") if first_version else ("",)
    mounts = [(os.path.join(root, "sys/fs/cgroup", name), "") for name in usual]
    for line in _read(root, "proc/self/mountinfo").splitlines():
        place, _, system = (part.split() for part in line.partition(" - "))
        if len(place) < 5 or len(system) < 3:
            continue
        has_cpu = system[0] == "cgroup" and "cpu" in system[2].split(",")
        if has_cpu if first_version else system[0] == "cgroup2":
            mounts.append((os.path.join(root, place[4].lstrip("/")), place[3].rstrip("/")))
    return mounts


def _quota(folder: str) -> int | None:
    words = _read(folder, "cpu.max").split() or [
        _read(folder, "cpu.cfs_quota_us"),
        _read(folder, "cpu.cfs_period_us"),
    ]
    if len(words) == 2 and all(word.isdecimal() and int(word) > 0 for word in words):
        return math.ceil(int(words[0]) / int(words[1]))
    return None


def _read(folder: str, name: str) -> str:
    try:
        with open(os.path.join(folder, name), encoding="utf-8", errors="replace") as stream:
            return stream.read().strip()
    except OSError:
        return ""
