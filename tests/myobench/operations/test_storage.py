import os
from contextlib import contextmanager

import pytest
from django.core.files.storage import default_storage

from myobench.embedded import nodes
from myobench.infrastructure import storage
from myobench.infrastructure.storage.bucket import BucketStorage
from myobench.infrastructure.storage.cache import Cache
from myocore.common.errors import ServiceError
from support.leaderboards import constant, download, make_benchmark, named_version, share, upload


def test_the_cache_drops_the_least_recently_used_but_never_what_is_in_use(tmp_path):
    cache, fetched = Cache(tmp_path / "cache", limit=300), []

    def held(name, size=100):
        return cache.held(name, lambda out: (fetched.append(name), out.write(bytes(size))))

    for name in "abcad":
        with held(name):
            pass
    assert (fetched, sorted(cache.names())) == ([*"abcd"], [*"acd"])
    with held("large/one", 1000) as (path, _):
        with held("e"):
            pass
        assert path.stat().st_size == 1000
    cache.trim()
    assert cache.names() == []


def test_a_failed_download_leaves_no_copy(tmp_path):
    def fail(out):
        out.write(b"half")
        raise OSError

    with pytest.raises(OSError), Cache(tmp_path / "cache", 100).held("a", fail):
        pass
    assert not list((tmp_path / "cache").iterdir())


def test_a_file_deleted_during_its_download_leaves_no_copy(
    db, use_storage, s3, tmp_path, monkeypatch
):
    use_storage(s3.new_url(), tmp_path / "cache")
    storage.save("uploads/a", lambda out: out.write(b"private"))
    stream = BucketStorage.stream

    @contextmanager
    def overtaken(self, name):
        with stream(self, name) as body:
            yield body
        self.delete(name)

    monkeypatch.setattr(BucketStorage, "stream", overtaken)
    with pytest.raises(FileNotFoundError), storage.local_file("uploads/a"):
        pass
    assert not list((tmp_path / "cache").iterdir())


def test_a_leaderboard_is_shared_and_entered_on_a_bucket_through_a_tiny_cache(
    owner, api, use_storage, s3, tmp_path, monkeypatch
):
    monkeypatch.setenv("MYOBENCH_CACHE_GB", "0.00002")
    use_storage(s3.new_url(), tmp_path / "cache")
    share(benchmark := make_benchmark(named_version(owner, tmp_path)))
    entry = upload(api, benchmark, constant(download(api, benchmark))).json()
    assert (entry["rank"], entry["status"]) == (1, "scored")
    assert sum(path.stat().st_size for path in (tmp_path / "cache").iterdir()) <= 20_000


def test_a_missing_bucket_is_explained(use_storage):
    use_storage("s3://absent/prefix")
    with pytest.raises(ServiceError, match=r"s3://absent/prefix.*NoSuchBucket"):
        default_storage.listdir("uploads")


def test_the_clouds_metadata_service_is_off_unless_asked_for(monkeypatch, tmp_path):
    """Making the storage opens no connection."""
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "")
    BucketStorage("bucket", "", str(tmp_path), 1)
    assert os.environ["AWS_EC2_METADATA_DISABLED"] == "true"


def test_a_start_removes_the_copies_that_a_killed_worker_left(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (killed := tmp_path / "myobench-node-killed" / ".scratch").mkdir(parents=True)
    with nodes.node_folder() as running, nodes.node_folder():
        assert running.scratch.exists() and not killed.parent.exists()
