"""The code that a plug-in's version is a hash of, and importing just that code."""

import ast
import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec
from importlib.metadata import packages_distributions, version
from importlib.util import spec_from_file_location
from pathlib import Path
from typing import Self

# Every cached score depends on the versions of these already.
_KNOWN = sys.stdlib_module_names | {"myocore", "numpy", "scipy", "sklearn", "pydantic", "torch"}
_INIT = "__init__.py"


@dataclass
class Sources:
    files: dict[Path, bytes] = field(default_factory=dict)
    neighbours: list[str] = field(default_factory=list)
    """The modules and packages beside a file that it imports, also by way of each other."""
    libraries: set[str] = field(default_factory=set)

    @classmethod
    def of_file(cls, file: Path) -> Self:
        found = cls()
        found._add(file, file.parent)
        return found

    @classmethod
    def of_package(cls, places: list[Path]) -> Self:
        found = cls()
        for file in (file for place in places for file in _files_at(place)):
            found._add(file, None)
        return found

    @property
    def digest(self) -> str:
        digest = hashlib.sha256()
        for code in self.files.values():
            digest.update(hashlib.sha256(code).digest())
        for library in sorted(self.libraries):
            digest.update(" ".join(map(version, _distributions().get(library, ()))).encode())
        return digest.hexdigest()[:12]

    def _add(self, file: Path, folder: Path | None) -> None:
        if file in self.files:
            return
        self.files[file] = file.read_bytes()
        for name in sorted(set(_imported(self.files[file])) - _KNOWN):
            if name in self.neighbours:
                continue
            beside = folder and (_files_at(folder / name) or _files_at(folder / f"{name}.py"))
            if beside and name not in _distributions():
                self.neighbours.append(name)
                for one in beside:
                    self._add(one, folder)
            else:
                self.libraries.add(name)


class Importer(MetaPathFinder, SourceLoader):  # type: ignore[misc]
    """Imports a plug-in file and its neighbours as they were when they were hashed, whatever has
    been edited since. It also keeps their folder off the path of all other imports."""

    def __init__(self, module: str, file: Path, sources: Sources) -> None:
        self._code, self._files = sources.files, {module: file}
        for one in sources.files.keys() - {file}:
            steps = one.relative_to(file.parent).with_suffix("").parts
            for depth in range(1, len(steps)):
                self._files[".".join(steps[:depth])] = file.parent.joinpath(*steps[:depth], _INIT)
            if one.name != _INIT:
                self._files[".".join(steps)] = one

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if not (file := self._files.get(name)):
            return None
        inside = [str(file.parent)] if file.name == _INIT else None
        return spec_from_file_location(name, file, loader=self, submodule_search_locations=inside)

    def get_filename(self, name: str) -> str:
        return str(self._files[name])

    def get_data(self, path: str) -> bytes:
        return self._code.get(Path(path), b"")


def _files_at(place: Path) -> list[Path]:
    return [place] if place.is_file() else sorted(place.rglob("*.py"))


def _imported(code: bytes) -> Iterator[str]:
    """Top-level names, those inside functions too. Running the code reports its faults."""
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]


_distributions = cache(packages_distributions)
