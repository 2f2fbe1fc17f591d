"""Loading plug-ins: files, and installed packages, that register parts of their own."""

import logging
import os
import re
import sys
import traceback
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path
from secrets import token_hex
from threading import RLock

from myocore.common.errors import InputError
from myocore.parts.plugin_sources import Importer, Sources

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


_PREFIX = "myobench_plugin_"
_lock = RLock()
_importers: dict[Plugin, Importer] = {}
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
    name = _PREFIX + re.sub(r"\W", "_", path.stem)
    plugin = Plugin(path.name, sources.digest, (name, *sources.neighbours), str(path))

    with _lock:
        if (earlier := _files.get(plugin.file)) and earlier.version == plugin.version:
            return
        if earlier:
            _forget(earlier)
        for other in _files.values():
            shared = set(other.modules) & set(plugin.modules)
            if shared and (name in shared or Path(other.file).parent != path.parent):
                raise InputError(
                    f"The plug-ins {other.file} and {path} each have a module "
                    f"{min(shared).removeprefix(_PREFIX)}. Rename one of the two."
                )
        _files[plugin.file], _importers[plugin] = plugin, Importer(name, path, sources)
        sys.meta_path.insert(0, _importers[plugin])
        try:
            _load(plugin, name, list(sources.files))
        except InputError:
            _forget(plugin)
            raise


def load_only(files: list[str]) -> None:
    """In a helper process, which may have had others for an earlier run."""
    for file in _files.keys() - set(files):
        _forget(_files[file])
    for file in files:
        # If it has been edited since the run began, its steps say so in their own cells.
        with suppress(InputError):
            load_plugin(file)


def _forget(plugin: Plugin) -> None:
    """Its parts are no longer offered."""
    del _files[plugin.file]
    sys.meta_path.remove(_importers.pop(plugin))
    for name in [name for name in sys.modules if name.partition(".")[0] in plugin.modules]:
        del sys.modules[name]


def loaded_files() -> list[str]:
    return list(_files)


def is_loaded(plugin: Plugin) -> bool:
    if plugin.file:
        return _files.get(plugin.file) is plugin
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
            _load(plugin, point.module, [])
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
    places = found and (found.submodule_search_locations or [found.origin or ""])
    # A package that is installed for development is edited without a new number.
    digest = Sources.of_package([Path(place) for place in places or () if place]).digest
    return Plugin(point.dist.name, f"{point.dist.version}+{digest}", (top,))


def _load(plugin: Plugin, module: str, files: list[Path]) -> None:
    _loading.append(plugin)
    try:
        import_module(module)
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if Path(f.filename) in files]
        where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"The plug-in {plugin.name} could not be loaded{where}. {cause}") from None
    finally:
        _loading.pop()
