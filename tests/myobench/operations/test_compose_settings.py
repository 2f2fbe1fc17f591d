"""A setting in .env reaches a container only if docker-compose.yml names it."""

import re

import pytest

from support.compose import ROOT, SERVICES

_NAME = re.compile(
    r"\b(?:(?:MYOBENCH|AWS|SSL_CERT)_[A-Z0-9_]+|[A-Z]+_(?:URL|PROXY)|[a-z]+_proxy)\b"
)
WITHHELD = {
    "The image sets it, to match the published port": {"MYOBENCH_BIND"},
    "A container has no data folder": {"MYOBENCH_DATA_DIR"},
    "For commands on one's own computer": {
        *("MYOBENCH_CACHE_DIR", "MYOBENCH_CA_CERT", "MYOBENCH_TOKEN", "MYOBENCH_PYTHON")
    },
    "For the tests": {"MYOBENCH_FUZZ_EXAMPLES", "MYOBENCH_REAL_DATA"},
}


def named_in(*patterns):
    texts = (file.read_text("utf-8") for pattern in patterns for file in ROOT.glob(pattern))
    return {name for text in texts for name in _NAME.findall(text)}


@pytest.mark.parametrize("service", ["migrate", "web", "worker"])
def test_every_documented_setting_is_passed_on_or_has_a_reason_not_to_be(service):
    documented = named_in("README.md", "docs/**/*.md")
    assert documented - set(SERVICES[service]["environment"]) == set().union(*WITHHELD.values())


def test_every_setting_that_the_code_reads_is_documented():
    read = {name for name in named_in("platform/**/*.py", "workers/**/*.py") if "MYOBENCH" in name}
    assert len(read) > 15
    assert read - named_in("docs/**/*.md") == set()
