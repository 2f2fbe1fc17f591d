"""A spec's settings in words, and what sets one spec apart from another."""

from collections.abc import Mapping
from typing import Any

from myocore.common.wording import count, listing
from myocore.pipelines.naming import as_text
from myocore.pipelines.spec import Spec

_TITLES = {
    "filters": "Filters",
    "trim_ms": "Trim",
    "normalize": "Normalisation",
    "window_ms": "Window",
    "stride_ms": "Stride",
    "max_train_windows": "Training windows",
    "augment": "Augmentation",
    "adapt": "Adaptation",
    "features": "Features",
    "scale": "Scaling",
    "transforms": "Transforms",
    "classifiers": "Classifier",
    "reject_below": "Rejection below",
    "vote": "Vote",
    "seed": "Seed",
}
_UNSET = {"max_train_windows": "all", "seed": "0"}
_IDLE = (("vote", 1), ("reject_below", 0))
_MOST_NAMED = 3


def in_words(keys: Mapping[str, Any]) -> dict[str, str]:
    """By title, from the spec keys of one pipeline. What `select` leaves open is not listed."""
    protocol = dict(keys["protocol"])
    kind, details = protocol.pop("kind"), as_text(protocol)
    found = {"Protocol": f"{kind} ({details})" if details else kind}
    for key, values in keys["select"].items():
        if values:
            found[key.replace("min_trial_ms", "shortest trial (ms)").capitalize()] = as_text(
                values, ", "
            )
    for key, title in _TITLES.items():
        value = None if (key, keys.get(key)) in _IDLE else keys.get(key)
        value = value[0] if value and key in ("features", "transforms") else value
        text = as_text(
            value, {"features": "+", "filters": " > ", "transforms": " > "}.get(key, ", ")
        )
        if key.endswith("_ms"):
            found[title] = f"{text} ms"
        else:
            found[title] = text if value else _UNSET.get(key, "none")
    return found


def changes(before: Spec, after: Spec) -> list[str]:
    """Phrases such as 'window 150 ms' and 'with KNN', however the two specs are spelled."""
    old, new, found = _alternatives(before), _alternatives(after), []
    for title in {**new, **old}:
        was, now = old.get(title, ["all"]), new.get(title, ["all"])
        follows = title == "Stride" and (was, now) == (old["Window"], new["Window"])
        if set(was) == set(now) or follows:
            continue
        added, gone = [x for x in now if x not in was], [x for x in was if x not in now]
        if title == "Subjects":
            # A name outlives a subject who is deleted, so it does not say who.
            chosen = after.select.subjects
            found.append(count(len(chosen), "subject") if chosen else "all subjects")
        elif title not in ("Features", "Classifier"):
            found.append(f"{title.lower()} {_few(now, 'value')}")
        elif len(added) == len(now) or len(gone) > max(len(now), _MOST_NAMED):
            found.append(_few(now, title.lower().removesuffix("s")))
        else:
            sides = (("with", added), ("without", gone))
            found += [
                f"{word} {_few(own, title.lower().removesuffix('s'))}" for word, own in sides if own
            ]
    was, now = before.also or [], after.also or []
    found += [f"with {name}" for name in now if name not in was]
    return found + [f"without {name}" for name in was if name not in now]


def _few(values: list[str], noun: str) -> str:
    return listing(values) if len(values) <= _MOST_NAMED else count(len(values), noun)


def _alternatives(spec: Spec) -> dict[str, list[str]]:
    whole, found = spec.to_dict(), dict[str, dict[str, None]]()
    for pipeline in (one for one in spec.pipelines() if not one.beside):
        own = {"seed": spec.first_seed} | pipeline.written()
        own["select"] = whole["select"] | {"channels": own["channels"]}
        for title, text in in_words(own | {"protocol": whole["protocol"]}).items():
            found.setdefault(title, {})[text] = None
    return {title: list(texts) for title, texts in found.items()}
