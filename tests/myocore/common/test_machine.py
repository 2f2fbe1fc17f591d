"""A container's limits, read from folders that are made to look like the kernel's."""

from types import SimpleNamespace

import pytest

from myocore.common import machine

GB = 10**9
V2 = "30 25 0:26 {top} {folder} rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = "31 25 0:27 {top} {folder}/{kinds} rw - cgroup cgroup rw,{kinds}"


@pytest.fixture
def host(tmp_path, monkeypatch):
    """A function that puts this process in groups, on a host of 16 cores and 64 GB."""
    monkeypatch.setattr(machine.os, "sched_getaffinity", lambda _: range(16))
    whole = SimpleNamespace(total=64 * GB, percent=10)
    monkeypatch.setattr(machine.psutil, "virtual_memory", lambda: whole)
    monkeypatch.setattr(machine, "_PROCESS", tmp_path)
    monkeypatch.delenv(machine.MEMORY_VARIABLE, raising=False)

    def make(groups, files, top="/"):
        where = {"top": top, "folder": f"{tmp_path}/control\\040groups"}
        mounts = ["22 1 8:1 / / rw - ext4 /dev/sda1 rw", V2.format(**where)]
        mounts += [V1.format(kinds=kinds, **where) for kinds in ("cpu,cpuacct", "cpuset", "memory")]
        (tmp_path / "mountinfo").write_text("\n".join(mounts))
        (tmp_path / "cgroup").write_text(groups)
        for name, text in files.items():
            (path := tmp_path / "control groups" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{text}\n")

    return make


def version_1(path, quota, memory):
    return {
        f"cpu,cpuacct/{path}/cpu.cfs_quota_us": quota,
        f"cpu,cpuacct/{path}/cpu.cfs_period_us": 100_000,
        f"memory/{path}/memory.limit_in_bytes": memory,
    }


IN_1 = "4:memory:/docker/a\n3:cpuset:/\n2:cpu,cpuacct:/docker/a\n0::/\n"
NONE_1 = version_1("docker/a", -1, 9223372036854771712)
NESTED_2 = {"a/b/cpu.max": "max 100000", "a/cpu.max": "300000 100000", "cpu.max": "800000 100000"}
NESTED_2 |= {"a/b/memory.max": 12 * GB, "a/memory.max": "max", "a/memory.high": 10 * GB}
NESTED_2 |= {"a/other/cpu.max": "100000 100000", "a/other/memory.max": GB}


@pytest.mark.parametrize(
    ("groups", "files", "top", "cores", "gigabytes"),
    [
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, "/", 16, 64),
        ("0::/", {"cpu.max": "150000 100000", "memory.max": 6 * GB}, "/", 2, 6),
        ("0::/", {"cpu.max": "5000 50000"}, "/", 1, 64),
        ("0::/", {"cpu.max": "3200000 100000", "memory.max": 99 * GB}, "/", 16, 64),
        ("0::/a/b", NESTED_2, "/", 3, 10),
        ("0::/../outside", {"cpu.max": "100000 100000"}, "/", 16, 64),
        (IN_1, NONE_1, "/", 16, 64),
        (IN_1, NONE_1 | version_1("docker", 400_000, 8 * GB), "/", 4, 8),
        (IN_1, version_1(".", 200_000, 4 * GB), "/docker/a", 2, 4),
        (IN_1, version_1(".", 200_000, 4 * GB), "/docker/another", 16, 64),
    ],
)
def test_the_tightest_limit_counts(host, groups, files, top, cores, gigabytes):
    host(groups, files, top)
    assert (machine.cores(), machine.memory()) == (cores, gigabytes * GB)


def test_a_system_without_control_groups_has_all_of_its_machine(host):
    assert (machine.cores(), machine.memory(), machine.memory_in_use()) == (16, 64 * GB, 0.1)


@pytest.mark.parametrize(("limit", "share"), [(20, 4), (4, 2), (1, 0.8)])
def test_a_workers_share_is_of_the_container_and_never_more_than_it_has(host, limit, share):
    host("0::/", {"cpu.max": "400000 100000", "memory.max": limit * GB})
    assert machine.worker_memory() == pytest.approx(share * GB)


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        (
            "0::/a",
            {"memory.max": 1000, "memory.current": 990, "a/memory.max": 2000}
            | {"memory.stat": "anon 700\nactive_file 90\ninactive_file 200"},
        ),
        (
            "4:memory:/",
            {"memory/memory.limit_in_bytes": 1000, "memory/memory.usage_in_bytes": 990}
            | {
                "memory/memory.stat": "active_file 1\ntotal_active_file 90\ntotal_inactive_file 200"
            },
        ),
    ],
)
def test_a_container_can_be_full_on_an_idle_host_and_cached_files_do_not_count(host, groups, files):
    host(groups, files)
    assert machine.memory_in_use() == 0.7
