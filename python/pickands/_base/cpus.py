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
    quotas = []
    for line in _read(root, "proc/self/cgroup").splitlines():
        _, controllers, path = [*line.split(":", 2), "", ""][:3]
        if controllers and "cpu" not in controllers.split(","):
            continue
        parts = [part for part in path.split("/") if part]
        for depth in range(len(parts) + 1):
            folder = os.path.join(root, "sys/fs/cgroup", controllers, *parts[:depth])
            if controllers:  # Version 1 has a hierarchy for each set of controllers.
                words = [_read(folder, "cpu.cfs_quota_us"), _read(folder, "cpu.cfs_period_us")]
            else:
                words = _read(folder, "cpu.max").split()
            if len(words) == 2 and all(word.isdecimal() and int(word) > 0 for word in words):
                quotas.append(math.ceil(int(words[0]) / int(words[1])))
    return min(quotas, default=None)


def _read(folder: str, name: str) -> str:
    try:
        with open(os.path.join(folder, name), encoding="utf-8", errors="replace") as stream:
            return stream.read().strip()
    except OSError:
        return ""
