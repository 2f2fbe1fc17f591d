"""Backups in this process. test_apart.py runs the commands, between two versions of PostgreSQL."""

import json
import os
import threading
import tracemalloc
import zipfile

import numpy as np
import pytest
from django.core.files.storage import default_storage
from django.db import connection

from myobench.accounts.services import create_user
from myobench.backups.restoring import restore
from myobench.backups.saving import back_up
from myobench.datasets.models import Recording, Upload
from myobench.datasets.signals import StoredSignals
from myobench.erasure.subjects import erase_subject
from myobench.experiments.models import Experiment, FoldResult
from myobench.infrastructure import storage
from myobench.operations.installation import FORMAT, require_current, stored_files
from myocore import InputError
from support.erasure import run_erasures
from support.leaderboards import SUBJECTS, download, make_benchmark, named_version, share
from support.platform import api_as, run_experiment

pytestmark = pytest.mark.django_db(transaction=True)


def contents():
    with connection.cursor() as cursor:
        found = {}
        for table in connection.introspection.django_table_names():
            cursor.execute(f'SELECT t::text FROM "{table}" t')
            found[table] = sorted(cursor.fetchall())
    for name in stored_files():
        with storage.stream(name) as file:
            found[name] = file.read()
    return found


def is_empty():
    return not connection.introspection.table_names() and not any(stored_files())


def test_a_round_trip_into_a_bucket_keeps_every_row_result_and_signal(move, owner, s3, tmp_path):
    version = named_version(owner, tmp_path)
    experiment, api = run_experiment(version), api_as(owner)
    Experiment.objects.update(name="tab\t, line\n\\.\n, \\N and ünïcode")
    share(benchmark := make_benchmark(version))

    def as_users_see_it():
        store = StoredSignals(version.dataset_id)
        signals = {one.pk: store.get(one.signal) for one in Recording.objects.all()}
        results = api.get(f"/api/v1/experiments/{experiment.pk}/results/").json()
        assert len(signals) == 36 and len(results["results"]) == 12
        return signals, results, download(api, benchmark)

    seen, before = as_users_see_it(), contents()
    back_up(file := tmp_path / "backup.zip")
    assert file.stat().st_mode & 0o077 == 0
    move(s3.new_url())
    restore(file)
    require_current()
    assert contents() == before
    np.testing.assert_equal(as_users_see_it(), seen)
    assert create_user("newcomer").pk > owner.pk
    with pytest.raises(InputError, match="database is not empty"):
        restore(file)
    with pytest.raises(InputError, match="exists already"):
        back_up(file)


def test_a_backup_is_of_one_moment_whatever_is_deleted_meanwhile(move, owner, tmp_path):
    version = named_version(owner, tmp_path)
    run_experiment(version, features=["MAV"], classifiers=["LDA"])
    subjects = {"Copying files": SUBJECTS[0], "Copying tables": SUBJECTS[1]}

    def erase(label):
        run_erasures()
        erase_subject(owner, version.dataset.subjects.get(label=label))
        connection.close()

    def meanwhile(stage, share):
        if stage in subjects:
            (other := threading.Thread(target=erase, args=[subjects.pop(stage)])).start()
            other.join()

    assert back_up(tmp_path / "backup.zip", meanwhile).lost == []
    assert version.dataset.subjects.count() == 1
    move()
    restore(tmp_path / "backup.zip")
    assert set(FoldResult.objects.values_list("result__subject__label", flat=True)) == {
        *SUBJECTS[1:]
    }
    store = StoredSignals(version.dataset_id)
    named = {store.name(one.signal) for one in Recording.objects.all()}
    assert {name for name in stored_files() if "/signals/" in name} == named
    run_erasures()
    assert version.dataset.erasures.get().status == "done"
    assert Upload.objects.get().file_count == 24


def test_memory_stays_flat_and_a_lost_file_is_named(move, version, files, tmp_path):
    (files / Upload.objects.get().file).write_bytes(os.urandom(2**20) * 48)
    connection.cursor().execute(
        "INSERT INTO django_session SELECT n, repeat(md5(n::text), 1500), now() "
        "FROM generate_series(1, 1000) n"
    )
    lost = StoredSignals(version.dataset_id).name(Recording.objects.first().signal)
    default_storage.delete(lost)
    try:
        tracemalloc.start()
        assert back_up(tmp_path / "backup.zip").lost == [lost]
        assert tracemalloc.get_traced_memory()[1] < 24e6
        tracemalloc.stop()
        move()
        # Not from the start, as tracing makes the migrations slow.
        restore(tmp_path / "backup.zip", lambda at, _: at != "Checking" and tracemalloc.start())
        assert 0 < tracemalloc.get_traced_memory()[1] < 24e6
    finally:
        tracemalloc.stop()
    assert default_storage.size(Upload.objects.get().file) == 48 * 2**20


def rewritten(file, without="", **changes):
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(file.with_stem("other"), "w") as new:
        manifest = json.loads(old.read("myobench.json")) | changes
        new.writestr("myobench.json", json.dumps(manifest))
        for name in set(old.namelist()) - {"myobench.json", without}:
            new.writestr(name, old.read(name))
    return file.with_stem("other")


def test_what_cannot_be_restored_whole_leaves_nothing(move, version, tmp_path):
    manifest = back_up(file := tmp_path / "backup.zip")
    whole = file.read_bytes()
    move()

    def refused(path, why):
        with pytest.raises(InputError, match=why):
            restore(path)
        assert is_empty()

    flipped = bytearray(whole)
    flipped[whole.index(b"\x93NUMPY") + 500] ^= 1
    for damaged in (b"", b"a,b\n", whole[:-30], whole[: len(whole) // 2], whole[999:], flipped):
        (tmp_path / "bad.zip").write_bytes(damaged)
        refused(tmp_path / "bad.zip", r"bad\.zip is damaged")
    refused(rewritten(file, without=f"files/{manifest.files[0]}"), "damaged")
    refused(rewritten(file, files=["uploads/../../elsewhere"]), "damaged")
    refused(rewritten(file, format=FORMAT + 1, release="9.0", tables=0), r"newer MyoBench \(9.0\)")
    refused(rewritten(file, migrations=[["datasets", "0099_later"]]), "datasets.0099_later")

    def interrupt(stage, share):
        if stage == "Restoring files" and share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        restore(file, interrupt)
    assert is_empty()

    storage.save("uploads/anothers", lambda out: out.write(b"kept"))
    with pytest.raises(InputError, match=r"storage at .* is not empty"):
        restore(file)
    assert list(stored_files()) == ["uploads/anothers"]
    default_storage.delete("uploads/anothers")

    # As a restore that was killed leaves it.
    entry = f"files/{manifest.files[0]}"
    storage.save(manifest.files[0], lambda out: out.write(zipfile.ZipFile(file).read(entry)))
    storage.save("uploads/tmp.partial", lambda out: out.write(b"half"))
    restore(file)
    assert sorted(stored_files()) == manifest.files
