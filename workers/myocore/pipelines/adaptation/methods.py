"""What a pipeline can do with calibration trials: the values of the spec key `adapt`."""

from typing import Any

from myocore.common.errors import InputError, unknown

POOL, RECENTRE, ROTATE, SELF_TRAIN = "pool", "recentre", "rotate", "self-train"
FINE_TUNE = "fine-tune"
UNCALIBRATED, CALIBRATION_ONLY, LABELLED = "none", "calibration-only", "labelled"

METHODS = {
    POOL: "Add the calibration trials to the training trials, as they are.",
    RECENTRE: "Move each training session's features towards those of the calibration trials.",
    ROTATE: "Turn or mirror each training session's ring of electrodes to match the calibration.",
    f"{ROTATE}+{RECENTRE}": "Both: for an armband.",
    FINE_TUNE: "For a network: train on the others first, and then on the calibration trials.",
    f"{ROTATE}+{FINE_TUNE}": "The same, after turning the ring.",
    SELF_TRAIN: "Use no labels: guess the windows' gestures, and how a ring has turned.",
}
BASELINES = {
    UNCALIBRATED: "no calibration",
    CALIBRATION_ONLY: "calibration only",
    LABELLED: "labelled calibration",
}
"""Two of them run beside the methods. The values are what pipelines' names call them."""

TURNS_TRIED = 6
WINDOWS_TO_GUESS_FROM = 3000
"""Of the training windows, in `self-train`."""
MOST_GUESSING_COLUMNS = 400
"""A wider table's gestures are guessed from so many of its principal components."""


def read_adaptation(entry: Any) -> str:
    name = "+".join(sorted(map(str.strip, str(entry or UNCALIBRATED).split("+")), reverse=True))
    if name not in METHODS | BASELINES:
        raise unknown("adaptation", f"{entry!s:.80}", METHODS | BASELINES)
    return name


def suited(adapt: str, classifier: str, raw: bool) -> str:
    """A network has no features to move, and is fine-tuned where others are recentred."""
    if raw and adapt in (SELF_TRAIN, LABELLED):
        raise InputError(
            f"{SELF_TRAIN} works on features, and {classifier} takes a window's samples. Give it "
            f"labelled calibration trials, or leave {classifier} out.",
            "adapt",
        )
    return adapt.replace(RECENTRE, FINE_TUNE) if raw else adapt.replace(FINE_TUNE, RECENTRE)


def with_baselines(entries: list[Any], labelled: bool) -> list[str]:
    """A spec's `adapt`, or its default, and then the two baselines."""
    baselines = [UNCALIBRATED, CALIBRATION_ONLY if labelled else LABELLED]
    names = [read_adaptation(one) for one in entries] or [RECENTRE if labelled else SELF_TRAIN]
    for name in names:
        if not labelled and name not in (SELF_TRAIN, *baselines):
            raise InputError(
                f"{name} needs the calibration trials' labels, and the protocol has 'labelled: "
                f"false'. Use {SELF_TRAIN}, or leave 'labelled' out."
            )
        if labelled and name == LABELLED:
            raise InputError(f"{name} is the baseline of 'labelled: false'. Use {RECENTRE} here.")
    return names + baselines
