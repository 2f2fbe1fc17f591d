"""Loading plug-ins: files, and installed packages, that register parts of their own."""

import logging
import os
import re
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module, invalidate_caches
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path
from secrets import token_hex
from threading import RLock
from types import ModuleType

from myocore.common.errors import InputError
from myocore.parts.plugin_sources import Sources

log = logging.getLogger(__name__)

ENTRY_POINTS = "myobench.plugins"
FILES_VARIABLE = "MYOBENCH_PLUGINS"


@dataclass(frozen=True, eq=False)
class Plugin:
    name: str
    version: str
    """It changes whenever the plug-in's code does."""
    modules: tuple[str, ...]
    """The top-level modules that hold its code."""
    file: str = ""
    in_script: bool = False
    """Registered by the running program itself, so that no other process can load it."""

    def __str__(self) -> str:
        return f"{self.name} {self.version}"


_lock = RLock()
_files: dict[str, Plugin] = {}
_loading: list[Plugin] = []
_broken: dict[str, str] = {}


def load_plugin(file: str | Path) -> None:
    """Run a file that registers parts. Loading it again after an edit replaces them."""
    path = Path(file).resolve()
    try:
        sources = Sources.of_file(path)
    except OSError as error:
        raise InputError(f"The plug-in {file} cannot be read: {error.strerror}.") from None
    name = "myobench_plugin_" + re.sub(r"\W", "_", path.stem)
    plugin = Plugin(path.name, sources.digest, (name, *sources.neighbours), str(path))

    def run() -> None:
        sys.modules[name] = module = ModuleType(name)
        module.__file__ = str(path)
        exec(compile(sources.files[path], path, "exec", dont_inherit=True), module.__dict__)

    with _lock:
        if (earlier := _files.get(plugin.file)) and earlier.version == plugin.version:
            return
        if earlier:
            forget(plugin.file)
        if str(path.parent) not in sys.path:
            # Last, so that a file beside it never takes the place of an installed library.
            sys.path.append(str(path.parent))
        invalidate_caches()
        _load(plugin, run, list(sources.files))
        _files[plugin.file] = plugin


def load_only(files: list[str]) -> None:
    """In a helper process, which may have had others for an earlier run."""
    for file in _files.keys() - set(files):
        forget(file)
    for file in files:
        # If it has been edited since the run began, its steps say so in their own cells.
        with suppress(InputError):
            load_plugin(file)


def forget(file: str) -> None:
    """Its parts are no longer offered."""
    modules = _files.pop(file).modules
    for name in [name for name in sys.modules if name.partition(".")[0] in modules]:
        del sys.modules[name]


def loaded_files() -> list[str]:
    return list(_files)


def is_loaded(plugin: Plugin) -> bool:
    if plugin.file:
        return plugin in _loading or _files.get(plugin.file) is plugin
    return plugin.name not in _broken


def origin_of(module: str) -> Plugin:
    """Of a part that this module is registering."""
    top = module.partition(".")[0]
    if point := next((p for p in _entry_points() if p.module.partition(".")[0] == top), None):
        return _of_package(point)
    # Nothing tells when a notebook's cell has changed, so its scores are never reused.
    return _loading[-1] if _loading else Plugin(module, token_hex(6), (top,), in_script=True)


@cache
def load_installed() -> None:
    """The operator's files, which must load, and the packages, of which a broken one is skipped."""
    for file in filter(None, os.environ.get(FILES_VARIABLE, "").split(os.pathsep)):
        load_plugin(file)
    for point in _entry_points():
        plugin = _of_package(point)
        try:
            _load(plugin, lambda name=point.module: import_module(name), [])  # type: ignore[misc]
        except InputError as error:
            log.warning("%s", error)
            _broken[plugin.name] = str(error)


def failures() -> list[str]:
    """Why installed packages could not be loaded."""
    return list(_broken.values())


@cache
def _entry_points() -> tuple[EntryPoint, ...]:
    return tuple(entry_points(group=ENTRY_POINTS))


@cache
def _of_package(point: EntryPoint) -> Plugin:
    assert point.dist
    found = find_spec(top := point.module.partition(".")[0])
    places = found and (found.submodule_search_locations or [found.origin])
    # A package that is installed for development is edited without a new number.
    digest = Sources.of_package([Path(place) for place in places or () if place]).digest
    return Plugin(point.dist.name, f"{point.dist.version}+{digest}", (top,))


def _load(plugin: Plugin, run: Callable[[], object], files: list[Path]) -> None:
    # A cached compilation is judged by the second of an edit, and could outlive a quick one.
    writes, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    _loading.append(plugin)
    try:
        run()
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if Path(f.filename) in files]
        where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"The plug-in {plugin.name} could not be loaded{where}. {cause}") from None
    finally:
        sys.dont_write_bytecode = writes
        _loading.pop()
