import os
import zipfile

import pytest

from myocore import Layout, Spec, api, evaluate
from myocore.evaluation.cache import KEEP_DAYS
from support.recordings import LAYOUT, SPEC, archive
from support.synthetic import watch_fits


@pytest.fixture
def run(tmp_path, empty_cache):
    def run(source, layout=LAYOUT, cache=empty_cache, **keys):
        return evaluate(source, Layout.parse(layout), Spec.parse(SPEC | keys), jobs=1, cache=cache)

    return run


def test_the_same_again_is_neither_read_nor_fitted(run, tmp_path, monkeypatch):
    first = run(packed := archive(tmp_path), classifiers=[{"KNN": {"k": {"tune": [1, 3]}}}])
    fitted = watch_fits(monkeypatch)
    monkeypatch.delattr(api, "import_source")
    assert run(packed, classifiers=[{"KNN": {"k": {"tune": [1, 3]}}}]) == first
    assert not fitted


def test_only_a_new_classifier_or_subject_is_fitted(run, tmp_path, monkeypatch):
    run(packed := archive(tmp_path))
    fitted = watch_fits(monkeypatch)
    run(packed, classifiers=["NB", "LDA"])
    assert fitted == {("1", "NB"), ("2", "NB")}
    fitted.clear()
    mixed = run(larger := archive(tmp_path, "more.zip", subjects=3))
    assert fitted == {("3", "LDA"), ("3", "KNN")}
    assert mixed == run(larger, cache=None)


def test_another_sample_layout_or_seed_is_never_served_the_old_scores(run, tmp_path, monkeypatch):
    with zipfile.ZipFile(archive(tmp_path)) as packed:
        packed.extractall(folder := tmp_path / "unpacked")
    run(folder)
    fitted = watch_fits(monkeypatch)
    file = folder / "simulated-emg/subject2/session1/open_2.csv"
    before, text = file.stat(), file.read_text()
    file.write_text(text[:-2] + ("1" if text[-2] != "1" else "2") + "\n")
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    run(folder)
    assert {subject for subject, _ in fitted} == {"2"}
    for change in ({"layout": LAYOUT | {"rate_hz": 100}}, {"seed": 1}):
        fitted.clear()
        run(folder, **change)
        assert len(fitted) == 4


def test_a_damaged_or_unusable_cache_costs_only_time(run, tmp_path, empty_cache):
    first = run(packed := archive(tmp_path))
    for file in empty_cache.iterdir():
        file.write_bytes(file.read_bytes()[:-20])
    assert run(packed) == run(packed) == first
    assert run(packed, cache=packed / "not a folder") == first


def test_what_is_long_unused_is_removed_and_other_files_are_left(run, tmp_path, empty_cache):
    run(packed := archive(tmp_path))
    (empty_cache / "notes.txt").write_text("mine")
    old = set(empty_cache.iterdir())
    for file in old:
        os.utime(file, (0, file.stat().st_mtime - (KEEP_DAYS + 1) * 86400))
    run(packed, LAYOUT | {"rate_hz": 100})
    assert old & set(empty_cache.iterdir()) == {empty_cache / "notes.txt"}
