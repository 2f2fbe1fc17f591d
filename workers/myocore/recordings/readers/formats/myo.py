"""The EMG file of Myo Data Capture."""

import re

import numpy as np

from myocore.recordings.readers.registry import reader
from myocore.recordings.readers.request import Request
from myocore.recordings.readers.spill import leading
from myocore.recordings.readers.table import Table
from myocore.recordings.readers.text.assembly import TEXT_SUFFIXES, headed_shape, read_table
from myocore.recordings.readers.timing import rate_from_time

ARMBAND_HZ = 200.0

_HEADINGS = {"timestamp", *(f"emg{number}" for number in range(1, 9))}


def _is_myo(request: Request) -> bool:
    lines = (line.lower() for line in request.text.lines[:6])
    return any("emg8" in line and set(re.findall(r"\w+", line)) >= _HEADINGS for line in lines)


@reader(
    "Myo",
    "The EMG file of Myo Data Capture: eight channels at the armband's 200 Hz.",
    TEXT_SUFFIXES,
    _is_myo,
)
def read_myo(request: Request) -> Table:
    table = read_table(request, headed_shape(request))
    clock = next((column for column in table.columns if column.role == "time"), table.columns[0])
    stamps = leading(clock.values, 200_000)
    first, last = np.fmin.reduce(stamps), np.fmax.reduce(stamps)
    # Stamps are microseconds at which Bluetooth packets arrived, so they only confirm the rate.
    arriving = (len(stamps) - 1) * 1e6 / (last - first)
    if first > 9e14 and (len(stamps) < 100 or 0.5 < arriving / ARMBAND_HZ < 1.15):
        table.rate_hz = ARMBAND_HZ
        if len(stamps) >= 100 and arriving < 0.9 * ARMBAND_HZ:
            table.warnings.append(
                f"Only {arriving:.0f} of the armband's 200 samples a second were recorded."
            )
    else:  # Another device's file with the same headings.
        table.format = "text"
        rate_from_time(table)
    return table
