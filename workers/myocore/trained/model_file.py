"""The model file: a ZIP archive of `model.json` and NumPy arrays of numbers. It holds no code."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from importlib.metadata import version
from math import prod
from pathlib import Path
from typing import IO, Any

import numpy as np

from myocore.common.errors import InputError
from myocore.common.wording import byte_size
from myocore.evaluation.benchmarks.settings import joined_spec
from myocore.parts.steps import Step
from myocore.pipelines.extraction import FittedFeature
from myocore.pipelines.fitted import FittedPipeline, Stage
from myocore.pipelines.framing import Framing
from myocore.pipelines.guarding import Guarded
from myocore.pipelines.signals import through_filters
from myocore.pipelines.spec import Spec
from myocore.recordings.dataset import Channel, Dataset
from myocore.trained import foreign
from myocore.trained.codec import NUMBERS, NotPlain, decode, encode
from myocore.trained.examples import Examples
from myocore.trained.inputs import FileHabits, Inputs
from myocore.trained.levels import TrainedRange
from myocore.trained.plain.converting import plain_classifier, plain_transform

NAME, FORMAT = "myobench-model", 1
MOST_BYTES = 4e9
_MANIFEST, _MOST_MANIFEST_BYTES, _MOST_WINDOW_VALUES = "model.json", 64e6, 2e7
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError)


@dataclass(frozen=True)
class Contents:
    fitted: FittedPipeline
    """Made of plain estimators, but for those of plug-ins."""
    seed: int
    inputs: Inputs
    about: dict[str, Any]
    trained_range: TrainedRange
    examples: Examples | None = None
    warnings: Sequence[str] = ()
    """Of its training or its opening. They may name subjects and files, and are never written."""


def made_plain(fitted: FittedPipeline) -> FittedPipeline:
    def plain(estimator: Any, convert: Callable[[Any], Any]) -> Any:
        if not isinstance(estimator, Guarded):
            return convert(estimator)
        return estimator if estimator.step.plugin else convert(estimator.estimator)

    stages = [replace(s, estimator=plain(s.estimator, plain_transform)) for s in fitted.stages]
    return replace(fitted, stages=stages, classifier=plain(fitted.classifier, plain_classifier))


def write(contents: Contents, file: IO[bytes]) -> None:
    """The same model always gives the same bytes."""
    fitted, inputs, arrays = contents.fitted, contents.inputs, list[np.ndarray]()

    def keep(array: np.ndarray) -> int:
        arrays.append(array)
        return len(arrays) - 1

    def stored(value: Any, step: Step | None = None) -> Any:
        if isinstance(value, Guarded):
            value, step = value.estimator, value.step
        try:
            return encode(value, keep)
        except NotPlain:
            if not (step and step.plugin):
                raise
            return {"skops": keep(foreign.dumped(step, value))}

    manifest = {
        "format": NAME,
        "version": FORMAT,
        "release": version("myobench"),
        "about": contents.about,
        "rate_hz": inputs.rate_hz,
        "channels": [asdict(channel) for channel in inputs.channels],
        "geometry": "ring" if fitted.framing.ring else None,
        "files": inputs.habits.to_dict(),
        "gestures": fitted.gestures,
        "pipeline": fitted.pipeline.written() | {"seed": contents.seed},
        "plugins": fitted.pipeline.plugins,
        "normalizer": stored(fitted.normalizer),
        "features": [[stored(f.span), stored(f.learned, f.step)] for f in fitted.features],
        "stages": [stored(stage.estimator) for stage in fitted.stages],
        "classifier": stored(fitted.classifier),
        "gate": stored(fitted.gate),
        "range": stored(contents.trained_range),
        "examples": stored(contents.examples),
        "check": stored(_trial_run(contents) if fitted.pipeline.plugins else None),
    }
    with zipfile.ZipFile(file, "w") as archive:
        text = json.dumps(manifest, allow_nan=False, indent=1)
        archive.writestr(zipfile.ZipInfo(_MANIFEST), text, zipfile.ZIP_DEFLATED)
        for number, array in enumerate(arrays):
            np.save(data := io.BytesIO(), array, allow_pickle=False)
            entry = zipfile.ZipInfo(f"arrays/{number}.npy")
            archive.writestr(entry, data.getbuffer(), zipfile.ZIP_DEFLATED, 1)


def read(file: Path | IO[bytes], name: str) -> Contents:
    """Raises InputError, which begins with `name`, for a file that is not a whole model."""
    try:
        with _opened(file) as archive:
            manifest = _manifest(archive)
            contents = _contents(manifest, array := partial(_array, archive))
            found = _trial_run(contents)
            if manifest["plugins"]:
                _refuse_changed(manifest, decode(manifest["check"], array), found)
        return contents
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: there is not enough memory to open this model.") from None
    except Exception as error:
        cause = (
            "its contents fail their checksum" if isinstance(error, _UNREADABLE) else repr(error)
        )
        raise InputError(
            f"{name}: this model file is damaged ({cause:.200}). Copy or download it again."
        ) from None


def _opened(file: Path | IO[bytes]) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(file)
    except zipfile.BadZipFile:
        raise InputError(
            "this is not a MyoBench model file, or it was cut short. Give a file that `train` "
            "wrote or that a model's page gave. A pickle is never opened."
        ) from None
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}.") from None


def _manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
    ours = sizes.get(_MANIFEST, np.inf) <= _MOST_MANIFEST_BYTES
    manifest = json.loads(archive.read(_MANIFEST)) if ours else {}
    if not isinstance(manifest, dict) or manifest.get("format") != NAME:
        raise InputError("this archive is not a MyoBench model file.")
    if manifest["version"] > FORMAT:
        raise InputError(f"it was written by MyoBench {manifest['release']:.20}. Upgrade to that.")
    if sum(sizes.values()) > MOST_BYTES:
        raise InputError(f"it unpacks to more than {byte_size(MOST_BYTES)}, which is the limit.")
    return manifest


def _array(archive: zipfile.ZipFile, number: int) -> np.ndarray:
    data = io.BytesIO(raw := archive.read(f"arrays/{number}.npy"))
    np.lib.format.read_magic(data)
    shape, _, kind = np.lib.format.read_array_header_1_0(data)
    if kind.kind not in NUMBERS or prod(shape) * kind.itemsize != len(raw) - data.tell():
        raise ValueError("an array is not made of as many numbers as it says")
    data.seek(0)
    return np.load(data, allow_pickle=False)


def _contents(manifest: dict[str, Any], array: Callable[[int], np.ndarray]) -> Contents:
    spec = _spec(manifest)
    [pipeline] = spec.pipelines()
    channels = tuple(Channel(**channel) for channel in manifest["channels"])
    dataset = Dataset(float(manifest["rate_hz"]), channels, (), geometry=manifest["geometry"])
    framing = Framing.of(pipeline.preparation, dataset)
    if framing.window * len(framing.channels) > _MOST_WINDOW_VALUES:
        raise ValueError("its window is too large")

    def restored(written: Any, step: Step | None = None) -> Any:
        if not (step and step.plugin and isinstance(written, dict) and "skops" in written):
            return decode(written, array)
        found = foreign.loaded(step, array(written["skops"]))
        return found if step.key == "features" else Guarded.of(step, found, len(framing.channels))

    features = zip(pipeline.features, manifest["features"], strict=True)
    stages = zip((None, *pipeline.transforms), manifest["stages"], strict=False)
    fitted = FittedPipeline(
        pipeline,
        framing,
        list(map(str, manifest["gestures"])),
        restored(manifest["normalizer"]),
        [FittedFeature(s, restored(span), restored(own, s)) for s, (span, own) in features],
        [Stage(restored(own, s), [], bool(s and s.part.selects), 0, []) for s, own in stages],
        restored(manifest["classifier"], pipeline.classifier),
        fit_seconds=0,
        notes=[],
        gate=restored(manifest["gate"]),
    )
    habits = FileHabits.parse(manifest["files"])
    inputs = Inputs(dataset.rate_hz, channels, framing.columns, habits)
    examples = restored(manifest["examples"])
    then, now = manifest["plugins"], pipeline.plugins
    edited = [
        f"{part} was trained with the plug-in {then[part]}, and this is {now.get(part)}. The two "
        "agree on a test signal, which does not prove that they always do."
        for part in then
        if then[part] != now.get(part)
    ]
    about, trained_range = dict(manifest["about"]), restored(manifest["range"])
    return Contents(fitted, spec.first_seed, inputs, about, trained_range, examples, edited)


def _spec(manifest: dict[str, Any]) -> Spec:
    keys = {key: value for key, value in manifest["pipeline"].items() if key != "adapt"}
    try:
        return Spec.parse(joined_spec({"select": {}}, keys))
    except InputError as error:
        if not (plugins := manifest["plugins"]):
            raise InputError(f"its pipeline is not one of this release. {error}") from None
        needs = "; ".join(f"{part} from {plugin}" for part, plugin in plugins.items())
        raise InputError(
            f"this model needs plug-ins ({needs:.300}). Give them with --plugin, or install them. "
            f"{str(error).partition(' Choose from')[0]}"
        ) from None


def _trial_run(contents: Contents) -> list[np.ndarray]:
    """What each step makes of made-up windows. It also loads all that a first decision needs.

    With plug-ins, which may be edited, the windows run from quiet to beyond the training range.
    """
    fitted, framing, usual = contents.fitted, contents.fitted.framing, contents.trained_range
    length = max(framing.window, 64)
    # Not a generator's numbers, which a later NumPy may change.
    wave = np.sin(0.7 * np.arange(length * len(framing.columns)).reshape(length, -1) ** 1.5)
    middle, reach = (usual.high + usual.low) / 2, (usual.high - usual.low) / 2
    sizes = np.geomspace(0.01, 1.5, 12) if fitted.pipeline.plugins else [0.3]
    signals = [middle + size * reach * wave for size in sizes]
    filtered = np.array([through_filters(signal, framing)[-8:] for signal in signals])
    x = np.vstack([fitted.columns(signal[: framing.window]).values for signal in signals])
    said = fitted.classify_tables(tables := fitted.tables(x))
    if not 0 <= said.gestures.min() <= said.gestures.max() < len(fitted.gestures):
        raise ValueError("it names a gesture that it does not have")
    last = said.gestures if said.probabilities is None else said.probabilities
    return [filtered, x[:, :1000], tables[-1][:, :1000], last]


def _refuse_changed(
    manifest: dict[str, Any], then: list[np.ndarray], now: list[np.ndarray]
) -> None:
    pairs = zip(then, now, strict=True)
    if not all(a.shape == b.shape and np.allclose(a, b, 1e-4, 1e-7) for a, b in pairs):
        trained = ", ".join(dict.fromkeys(manifest["plugins"].values()))
        raise InputError(
            f"its plug-ins no longer compute what they did when it was trained ({trained:.200}). "
            "Use that version, or train the model again."
        )
