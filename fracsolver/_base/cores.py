"""How many cores this process can keep busy."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from .checks import shown

MAX_CORES = 10_000
_PROCESS = Path("/proc/self")


def usable_cores() -> int:
    """FRACSOLVER_CORES if it is set; else the cores we may run on, within any CPU quota."""
    if chosen := os.environ.get("FRACSOLVER_CORES", "").strip():
        if not (chosen.isdecimal() and len(chosen) < 10 and 1 <= int(chosen) <= MAX_CORES):
            raise ValueError(
                f"FRACSOLVER_CORES must be a whole number from 1 to {MAX_CORES:,}, "
                f"not {shown(chosen)}. Correct it, or unset it."
            )
        return int(chosen)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(cores or 1, MAX_CORES, *map(_quota, _control_groups()))))


def _control_groups() -> Iterator[Path]:
    """The folders of this process's Linux control groups and of their ancestors."""
    with suppress(OSError, ValueError):
        groups = {}
        for line in os.fsdecode((_PROCESS / "cgroup").read_bytes()).splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
        for line in os.fsdecode((_PROCESS / "mountinfo").read_bytes()).splitlines():
            mount, _, system = line.partition(" - ")
            if group := groups.get(system.partition(" ")[0]):
                # A container mounts only the part of the tree that begins at its own group.
                root, folder = mount.split(" ")[3:5]
                own = group.relative_to(root) if group.is_relative_to(root) else PurePosixPath()
                yield from (Path(folder, path) for path in (own, *own.parents))


def _quota(group: Path) -> float:
    """In cores. For no quota, version 2 of control groups writes "max" and version 1 writes -1."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((group / name).read_text() for name in names).split())
            if quota > 0 and period > 0:
                return quota / period
    return math.inf
