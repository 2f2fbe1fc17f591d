import os
from pathlib import Path
from uuid import uuid4

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from myocore.pipelines.trial_cache import process_cache
from support.manual import ROOT

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# No test reaches GitHub: a download fails at once unless the test starts a mirror.
os.environ["MYOBENCH_CATALOGUE_URL"] = "none"
os.environ.pop("MYOBENCH_CATALOGUE_DIR", None)

pytest_plugins = [
    "support.platform",
    "support.server",
    "support.browser",
    "support.lab",
    "support.mirror",
    "support.plugins",
    "support.relay",
    "support.services",
]
LONGEST = (
    "test_cases.py",
    "browser/",
    "test_faults.py",
    "test_distributed.py",
    "test_packaging.py",
)


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also real recordings and long walks")


def pytest_xdist_auto_num_workers():
    """One more than the cores, since tests often wait for a server."""
    return min((os.cpu_count() or 1) + 1, 6)


def _is_long(item):
    return "real_data" in item.fixturenames or item.get_closest_marker("long")


def pytest_terminal_summary(terminalreporter, config):
    if not config.getoption("--long"):
        terminalreporter.line("Real recordings and the long walks were left out. --long adds them.")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """In a parallel run the longest files start first, so that none is left running alone."""
    if not config.getoption("--long"):
        config.hook.pytest_deselected(items=list(filter(_is_long, items)))
        items[:] = [item for item in items if not _is_long(item)]
    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: [part not in item.location[0] for part in LONGEST])


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    """As on a worker. On tables this small, more threads only wait for each other."""
    with threadpool_limits(1):
        yield


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch, tmp_path_factory):
    """`evaluate` neither reads nor fills the user's own."""
    folder = tmp_path_factory.getbasetemp() / "caches" / uuid4().hex
    monkeypatch.setenv("MYOBENCH_CACHE_DIR", str(folder))
    return folder


@pytest.fixture(autouse=True)
def no_shared_columns():
    """Many tests make the same signals, and one must not find another's columns."""
    process_cache.cache_clear()


@pytest.fixture(scope="session")
def real_data():
    """The folder that holds data/ and cases/: real recordings and independent answers."""
    folder = Path(os.environ.get("MYOBENCH_REAL_DATA", ROOT.parent / "shared"))
    if not (folder / "cases").is_dir():
        pytest.skip(f"no real recordings in {folder}; MYOBENCH_REAL_DATA names their folder")
    return folder.resolve()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("CI") == "true":
        report.outcome = "failed"
        report.longrepr = f"A skip is a failure in CI. {report.longrepr[2]}"
    return report
