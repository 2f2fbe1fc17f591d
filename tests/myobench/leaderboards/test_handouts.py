"""No download gives away the test labels of another, under whatever name the recordings come."""

import io
import zipfile

import numpy as np
import pytest

from myobench.erasure.datasets import delete_dataset
from myobench.leaderboards.answer_file import load_answers
from myobench.leaderboards.handouts import delete_benchmark
from myobench.leaderboards.models import Benchmark, Download, Handout
from myobench.leaderboards.rounds import end_round
from myobench.leaderboards.sharing import refusal
from support.erasure import erase
from support.importing import zipped
from support.leaderboards import (
    LAYOUT,
    SESSIONS,
    SUBJECTS,
    constant,
    download,
    make_benchmark,
    route,
    share,
    upload,
)
from support.platform import import_archive

REVERSE = {"protocol": {"kind": "cross-session", "train": [SESSIONS[1]]}, "select": {}}
LOOKED_UP, JOINED = "could look them up", "could join the two downloads"


def exported_again(folder):
    """Under other names, in other units, without a channel or the first rows."""
    files = {}
    with zipfile.ZipFile(folder / "clinicfiles.zip") as packed:
        for name in packed.namelist():
            rows = np.loadtxt(io.BytesIO(packed.read(name)), delimiter=",", skiprows=1)
            np.savetxt(text := io.StringIO(), rows[10:, 1:] / 1000, delimiter=",")
            files["x" + name.partition("/")[2]] = text.getvalue()
    return zipped(folder, files, "again.zip")


@pytest.mark.parametrize("how", ["fewer channels", "other channels", "exported again"])
def test_the_same_recordings_are_known_in_another_dataset(owner, version, tmp_path, how):
    def imported(*numbers):
        layout = LAYOUT | {"channels": [f"electrodeQ{n}" for n in numbers]}
        return import_archive(owner, tmp_path / "clinicfiles.zip", layout).version

    share(make_benchmark(imported(1, 2) if how == "other channels" else version))
    if how == "exported again":
        twin = import_archive(owner, exported_again(tmp_path), LAYOUT).version
    else:
        twin = imported(3, 4)
    assert LOOKED_UP in refusal(make_benchmark(twin, **REVERSE))
    assert JOINED in refusal(make_benchmark(twin, select={}))


def test_other_subjects_or_trials_of_the_dataset_can_be_shared(version):
    share(make_benchmark(version, select={"subjects": [SUBJECTS[0]]}))
    assert (
        refusal(make_benchmark(version, **REVERSE | {"select": {"subjects": SUBJECTS[1:]}})) == ""
    )
    within = {"protocol": "within-session", "select": {"sessions": [SESSIONS[1]]}}
    assert "this benchmark trains on" in refusal(
        make_benchmark(version, fixed_split=True, **within)
    )


@pytest.mark.parametrize("older", [False, True], ids=["recorded", "shared by release 0.1.0"])
@pytest.mark.parametrize("end", ["stopped", "deleted", "subject deleted", "dataset deleted"])
def test_what_was_shared_is_never_forgotten(owner, api, benchmark, version, tmp_path, end, older):
    share(benchmark)
    download(api, benchmark)
    if older:
        Handout.objects.all().delete()
    if end == "stopped":
        api.put(route(benchmark, "sharing/"), {"shares_data": False}, "json")
        assert api.get(route(benchmark, "data/")).status_code == 403
    elif end == "deleted":
        delete_benchmark(benchmark)
    elif end == "subject deleted":
        erase(owner, version.dataset, SUBJECTS[0])
    else:
        delete_dataset(owner, version.dataset)
    again = import_archive(owner, exported_again(tmp_path), LAYOUT).version
    assert "The data of 'Hands' has been shared" in refusal(make_benchmark(again, **REVERSE))
    assert JOINED in refusal(make_benchmark(again, select={}, window_ms=400))


def test_a_benchmark_that_an_earlier_release_closed_is_known_by_its_uploads(
    owner, api, benchmark, version
):
    share(benchmark)
    upload(api, benchmark, constant(download(api, benchmark)))
    erase(owner, version.dataset, SUBJECTS[0])
    Handout.objects.all().delete()
    version.refresh_from_db()
    assert LOOKED_UP in refusal(make_benchmark(version, **REVERSE))


def test_a_download_that_nobody_took_goes_with_its_benchmark(benchmark, version):
    share(benchmark)
    reverse = make_benchmark(version, **REVERSE)
    assert LOOKED_UP in refusal(reverse)
    delete_benchmark(benchmark)
    assert refusal(reverse) == ""


def test_a_later_round_has_the_same_windows_in_the_same_parts(owner, api, benchmark, version):
    def parts(board):
        windows = (x.tobytes() for x in download(api, board)["test_x"])
        return dict(zip(windows, load_answers(board).private, strict=True)), load_answers(board).ids

    share(benchmark)
    first, ids = parts(benchmark)
    assert JOINED in refusal(make_benchmark(version))
    end_round(benchmark)
    assert JOINED in refusal(make_benchmark(version, trim_ms=100))
    erase(owner, version.dataset, SUBJECTS[1])
    version.refresh_from_db()
    share(second := make_benchmark(version, select={}))
    later, later_ids = parts(second)
    assert len(later) == 36 and later.items() <= first.items() and not {*ids} & {*later_ids}


def test_a_copy_within_one_benchmark_is_found_by_its_samples(owner, version, tmp_path):
    with zipfile.ZipFile(tmp_path / "clinicfiles.zip") as packed:
        files = {name: packed.read(name).decode() for name in packed.namelist()}
    source = next(name for name in files if SESSIONS[0] in name)
    files[source.replace(*SESSIONS)] = files[source].rstrip().rpartition("\n")[0]
    copied = import_archive(owner, zipped(tmp_path, files), LAYOUT).version
    assert "holds samples of 1 test trial" in refusal(make_benchmark(copied))
    assert not Benchmark.objects.filter(shares_data=True).exists()


def test_an_earlier_release_blocks_only_what_it_may_have_handed_out(owner, api, version):
    share(closed := make_benchmark(version, select={"subjects": SUBJECTS[:1]}))
    upload(api, closed, constant(download(api, closed)))
    erase(owner, version.dataset, SUBJECTS[0])
    version.refresh_from_db()
    assert api.get(route(closed, "setup/")).status_code == 200
    share(failed := make_benchmark(version, select={}))
    Download.objects.filter(benchmark=failed).update(status="failed")
    Handout.objects.all().delete()
    assert refusal(make_benchmark(version, **REVERSE)) == ""
