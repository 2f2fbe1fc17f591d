import re
import runpy
import shlex

import pytest
import yaml

from myobench.cli import myobench
from myocore import Layout, Spec
from support.manual import PAGES, ROOT, blocks
from support.recordings import LAYOUT, SPEC

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def test_the_reference_of_parts_is_current():
    writer = runpy.run_path(ROOT / "docs/reference.py")
    assert writer["PAGE"].read_text("utf-8") == writer["page"](), "run docs/reference.py"


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)", page.read_text("utf-8")):
        assert (target := page.parent / file if file else page).exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_every_yaml_example_is_a_part_of_a_valid_layout_or_spec():
    examples = [yaml.safe_load(block) for page in PAGES for block in blocks(page, "yaml")]
    assert len(examples) > 5
    for keys in examples:
        if keys.keys() <= Layout.model_fields.keys():
            assert Layout.parse(LAYOUT | keys).pattern
        else:
            assert Spec.parse(keys if "preset" in keys else SPEC | keys).pipelines()


@each_page
def test_every_command_option_and_script_that_is_named_exists(page):
    for line in re.findall(r"(?:\./run|\bmyobench) ([a-z][^`#\n]*)", page.read_text("utf-8")):
        command, words = myobench, shlex.split(line)
        if words[0] in ("exec", "test", "deep"):
            scripts = [word for word in words if word.endswith(".py")]
            assert all((ROOT / script).exists() for script in scripts), line
            continue
        while words and hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        options = {name for one in command.params for name in one.opts + one.secondary_opts}
        assert {word for word in words if word.startswith("--")} <= options, line


def test_every_control_that_the_tutorial_names_is_on_a_page():
    files = [one for kind in ("html", "py", "js") for one in ROOT.glob(f"frontend/**/*.{kind}")]
    pages = " ".join(file.read_text("utf-8") for file in files)
    named = re.findall(r"\*\*(.+?)\*\*", (ROOT / "docs/tutorial.md").read_text("utf-8"))
    assert len(named) > 10
    assert [name for name in named if name not in pages] == []
