"""Presets: named specs, one YAML file each in this folder."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from myocore.common.documents import load_yaml
from myocore.common.errors import unknown

OURS = RECOMMENDED, ROBUST = "recommended", "robust"


@dataclass(frozen=True)
class Preset:
    name: str
    title: str
    description: str
    citation: str
    spec: dict[str, Any]


@cache
def presets() -> dict[str, Preset]:
    files = sorted(Path(__file__).parent.glob("*.yaml"), key=lambda file: file.stem)
    found: dict[str, Preset] = {}
    for file in files:
        keys = load_yaml(file.read_text("utf-8"))
        # A variation is named after the preset that it extends, and so comes after it.
        if base := found.get(keys.pop("extends", "")):
            keys |= {"citation": base.citation, "spec": base.spec | keys["spec"]}
        found[file.stem] = Preset(file.stem, **keys)
    return found


def preset(name: str) -> Preset:
    if name not in presets():
        raise unknown("preset", name, presets(), "preset")
    return presets()[name]
