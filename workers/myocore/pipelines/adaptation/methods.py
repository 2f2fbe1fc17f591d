"""What a pipeline can do with calibration trials: the values of the spec key `adapt`."""

from typing import Any

from myocore.common.errors import unknown

POOL, RECENTRE, ROTATE = "pool", "recentre", "rotate"
UNCALIBRATED, CALIBRATION_ONLY = "none", "calibration-only"

METHODS = {
    POOL: "Add the calibration trials to the training trials, as they are.",
    RECENTRE: "Move each training session's features towards those of the calibration trials.",
    ROTATE: "Turn or mirror each training session's ring of electrodes to match the calibration.",
    f"{ROTATE}+{RECENTRE}": "Both: for an armband.",
}
BASELINES = {UNCALIBRATED: "no calibration", CALIBRATION_ONLY: "calibration only"}
"""Always run beside the methods. The values are what pipelines' names call them."""


def read_adaptation(entry: Any) -> str:
    name = "+".join(sorted(map(str.strip, str(entry or UNCALIBRATED).split("+")), reverse=True))
    if name not in METHODS | BASELINES:
        raise unknown("adaptation", f"{entry!s:.80}", METHODS | BASELINES)
    return name
