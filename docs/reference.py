"""Writes parts.md from the registries: ./run exec python docs/reference.py"""

from itertools import groupby
from pathlib import Path

from myocore.parts.registry import REGISTRIES, Part
from myocore.parts.steps import written
from myocore.pipelines.presets import presets

PAGE = Path(__file__).with_name("parts.md")


def row(part: Part) -> str:
    defaults = ", ".join(
        f"`{name}` {'automatic' if value is None else written(value)}"
        for name, value in part.validate({})
    )
    names = ", ".join(f"`{name}`" for name in (part.name, *part.aliases))
    return f"| {names} | {part.description} | {defaults} |"


def page() -> str:
    lines = [
        "# Parts",
        "",
        "All that a spec can name. `docs/reference.py` writes this page from the registries.",
        "[Methods](methods.md) has the full definitions.",
        "",
        "## Presets",
        "",
        "| Name | What it does |",
        "|---|---|",
        *(f"| `{preset.name}` | {preset.description} |" for preset in presets().values()),
    ]
    for key, registry in REGISTRIES.items():
        lines += ["", f"## {key.title()}"]
        for group, parts in groupby(registry, lambda part: part.group):
            lines += ["", f"| {group} | What it is | Parameters and defaults |", "|---|---|---|"]
            lines += map(row, parts)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
