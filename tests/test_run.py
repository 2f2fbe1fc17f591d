"""Which Python `./run` installs with. The others are scripts that give a version."""

import runpy
import sys

import pytest

from support.manual import ROOT


@pytest.fixture
def python(tmp_path, monkeypatch):
    """Puts a program on an otherwise empty PATH. `./run` itself was started by too new a Python."""

    def add(name, says):
        (file := tmp_path / name).write_text(f"#!/bin/sh\necho {says}\n")
        file.chmod(0o755)
        return str(file)

    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("MYOBENCH_PYTHON", raising=False)
    monkeypatch.setattr(sys, "executable", add("python3", "CPython 3.15"))
    return add


def choose():
    return runpy.run_path(str(ROOT / "run"))["choose_python"]()


def test_it_keeps_a_python_that_has_wheels(monkeypatch):
    monkeypatch.delenv("MYOBENCH_PYTHON", raising=False)
    assert choose() == sys.executable


def test_it_asks_for_one_and_then_finds_it(python):
    python("python3.14", "CPythont 3.14")
    python("python3.11", "PyPy 3.11")
    with pytest.raises(SystemExit, match=r"built for Python 3.11 to 3.14.*MYOBENCH_PYTHON"):
        choose()
    python("uv", managed := python("managed", "CPython 3.13"))
    assert choose() == managed
    python("python3.12", "CPython 3.12")
    assert choose() == "python3.12"


def test_one_that_is_named_is_used_or_refused(python, monkeypatch):
    python("python3.12", "CPython 3.12")
    monkeypatch.setenv("MYOBENCH_PYTHON", own := python("own", "CPython 3.11"))
    assert choose() == own
    python("own", "CPython 3.9")
    with pytest.raises(SystemExit, match="own, which is not a working Python"):
        choose()
