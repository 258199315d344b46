"""How many cores this process may keep busy."""

import math
import os
from pathlib import Path, PurePosixPath


def available_cores(root: Path = Path("/")) -> int:
    """The number of cores that this process may run on, or fewer under a container's CPU quota.
    Python's own variable PYTHON_CPU_COUNT can lower it further."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    quotas = [_quota_cores(folder) for folder in _control_groups(root)]
    given = os.environ.get("PYTHON_CPU_COUNT", "")
    most = int(given) if given.isdecimal() and int(given) else math.inf
    return math.ceil(min([cores, most, *quotas]))


def _control_groups(root: Path) -> list[Path]:
    """The folders of this process's Linux control groups, and of those above, which limit it too.

    A container may see its own group as the top one, so some of these need not exist.
    """
    try:
        lines = (root / "proc/self/cgroup").read_text("utf-8", "replace").splitlines()
    except OSError:
        return []
    folders = []
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if not controllers:  # version 2
            top = root / "sys/fs/cgroup"
        elif "cpu" in controllers.split(","):  # version 1
            top = root / "sys/fs/cgroup/cpu"
        else:
            continue
        group = PurePosixPath(path.lstrip("/"))
        folders += [top / one for one in (group, *group.parents)]
    return folders


def _quota_cores(folder: Path) -> float:
    """A group's CPU time per period, in cores. Infinite if it sets none."""
    try:
        if (folder / "cpu.max").exists():
            quota, period = (folder / "cpu.max").read_text().split()
        else:
            quota = (folder / "cpu.cfs_quota_us").read_text().strip()
            period = (folder / "cpu.cfs_period_us").read_text()
    except OSError:
        return math.inf
    if quota in ("max", "-1"):
        return math.inf
    return int(quota) / int(period)
