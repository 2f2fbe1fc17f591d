"""What one file holds, as the `inspect` command reports it."""

from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.common.wording import count, listing
from myocore.recordings.readers import Column, blocks, read
from myocore.recordings.sources import LocalFile


def inspect_file(
    path: Path,
    rate_hz: float | None = None,
    *,
    signal: str | None = None,
) -> dict[str, Any]:
    """`rate_hz` overrides the file's own. Means are in the file's units and pass over gaps."""
    if rate_hz is not None and not (isfinite(rate_hz) and rate_hz > 0):
        raise InputError(f"The rate must be above 0 Hz, not {rate_hz:g}.", "rate_hz")
    if not path.is_file():
        cause = (
            "this is a folder. Give one file in it" if path.is_dir() else "there is no such file"
        )
        raise InputError(f"{path}: {cause}.")
    table = read(LocalFile(path), signal=signal)
    columns = [column for column in table.columns if column.role == "signal"]
    channels = [_describe(column) for column in columns]
    warnings = list(table.warnings)
    if gaps := [channel["name"] for channel in channels if channel["missing"]]:
        missing = count(sum(channel["missing"] for channel in channels), "missing value")
        warnings.append(f"The means leave out {missing} in {listing(gaps)}.")
    if rate_hz is None and table.rate_hz is None:
        warnings.append("The file does not give its sampling rate. Give it with --rate.")
    elif rate_hz and table.rate_hz and abs(rate_hz / table.rate_hz - 1) > 0.01:
        warnings.append(f"The file's own rate is {table.rate_hz:g} Hz, not {rate_hz:g} Hz.")
    return {
        "format": table.format,
        "rate_hz": float(rate_hz) if rate_hz else table.rate_hz,
        "samples": len(columns[0].values),
        "channels": channels,
        "other_columns": [
            {"name": column.name, "role": column.role}
            for column in table.columns
            if column.role != "signal"
        ],
        "events": len(table.events),
        "signals": table.signals,
        "warnings": warnings,
    }


def _describe(column: Column) -> dict[str, Any]:
    total, present = 0.0, 0
    with np.errstate(all="ignore"):
        for part in blocks(column.values):
            sizes = np.abs(part, dtype=np.float64)
            sizes = sizes[np.isfinite(sizes)]
            total += float(sizes.sum())
            present += len(sizes)
    return {
        "name": column.name,
        "unit": column.unit,
        "kind": column.kind,
        "mean_abs": total / present if present and isfinite(total) else None,
        "missing": len(column.values) - present,
    }
