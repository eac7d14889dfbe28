import os
import threading

import numpy as np
import pytest

import fracsolver as fs
from fracsolver._base import cores as _cores
from fracsolver._base.cores import usable_cores


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Makes a machine of 64 cores, with these control groups and files."""

    def make(groups, system="cgroup2", root="/", files=()):
        (tmp_path / "cgroup").write_text(groups + "\n")
        (tmp_path / "mountinfo").write_text(
            "20 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
            f"30 20 0:26 {root} {tmp_path / 'tree'} rw shared:4 - {system} cgroup rw\n"
        )
        for name, text in dict(files).items():
            (tmp_path / "tree" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "tree" / name).write_text(text + "\n")

    monkeypatch.delenv("FRACSOLVER_CORES", raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(_cores, "_PROCESS", tmp_path)
    return make


@pytest.mark.parametrize(
    ("own", "parent", "cores"),
    [
        ("max 100000", "max 100000", 64),
        ("200000 100000", "max 100000", 2),
        ("250000 100000", "max 100000", 3),
        ("1000 100000", "max 100000", 1),
        ("800000 100000", "200000 50000", 4),
        ("12800000 100000", "max 100000", 64),
        ("nonsense", "5 0", 64),
    ],
)
def test_the_least_quota_of_the_group_and_its_ancestors_counts(machine, own, parent, cores):
    machine("0::/a/b", files={"a/b/cpu.max": own, "a/cpu.max": parent, "c/cpu.max": "1 100000"})
    assert usable_cores() == cores


@pytest.mark.parametrize(("quota", "cores"), [("-1", 64), ("150000", 2)])
@pytest.mark.parametrize(("root", "folder"), [("/", "docker/x/job/"), ("/docker/x", "job/")])
def test_version_1_quotas_count_on_the_host_and_in_a_container(machine, root, folder, quota, cores):
    files = {f"{folder}cpu.cfs_quota_us": quota, f"{folder}cpu.cfs_period_us": "100000"}
    machine("5:cpuset:/other\n4:cpu,cpuacct:/docker/x/job\n3:memory:/", "cgroup", root, files)
    assert usable_cores() == cores


def test_a_system_without_control_groups_uses_its_cores(machine):
    assert usable_cores() == 64


def test_the_variable_overrides_the_quota(machine, monkeypatch):
    machine("0::/", files={"cpu.max": "200000 100000"})
    monkeypatch.setenv("FRACSOLVER_CORES", "7")
    assert usable_cores() == 7


@pytest.mark.parametrize("value", ["0", "-2", "1.5", "many", "10001", "²"])
def test_a_bad_variable_is_named(value, monkeypatch):
    monkeypatch.setenv("FRACSOLVER_CORES", value)
    with pytest.raises(ValueError, match="FRACSOLVER_CORES must be a whole number"):
        usable_cores()


def test_the_solver_keeps_within_the_quota(machine):
    machine("0::/", files={"cpu.max": "100000 100000"})
    threads = set()

    def f(points):
        threads.add(threading.current_thread())
        return np.ones(len(points))

    fs.solve(fs.Problem(fs.Ball(), 1.0, f), [0.5, 0], paths=1000, seed=1)
    assert threads == {threading.current_thread()}
