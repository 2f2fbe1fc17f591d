import csv
import io
import shutil
import subprocess

import numpy as np
import pytest

from myobench.accounts.services import issue_token
from myobench.leaderboards.benchmarks import set_published
from support.leaderboards import as_predictions, constant, download, share
from support.manual import blocks
from support.server import environment


@pytest.mark.skipif(not shutil.which("curl"), reason="the example needs curl")
def test_the_manuals_example_enters_predictions(live_server, benchmark, api, stranger, tmp_path):
    share(benchmark)
    set_published(benchmark, True)
    data = download(api, benchmark)
    (tmp_path / "predictions.csv").write_text(as_predictions(constant(data)))
    token = issue_token(stranger, "curl")
    given = environment(MYOBENCH_URL=live_server.url, MYOBENCH_TOKEN=token, ID=str(benchmark.pk))
    [code] = blocks("docs/leaderboards.md", "sh")
    printed = subprocess.check_output(["sh", "-ec", code], cwd=tmp_path, env=given, text=True)
    assert np.array_equal(np.load(tmp_path / "data.npz")["test_x"], data["test_x"])
    [row] = csv.DictReader(io.StringIO(printed))
    assert (row["rank"], row["name"], float(row["score"])) == (
        "1",
        "MyNet",
        pytest.approx(1 / 3, abs=0.005),
    )
