"""PhysioNet's WFDB: a .hea header, its signal files and its .atr annotations."""

import posixpath
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from myocore.common.scratch import scratch_folder
from myocore.recordings.readers.events import set_events
from myocore.recordings.readers.names import kind_of, role_of
from myocore.recordings.readers.registry import reader
from myocore.recordings.readers.request import MAX_COMPRESSION, Request
from myocore.recordings.readers.spill import BLOCK_BYTES, gather
from myocore.recordings.readers.table import Column, Table
from myocore.recordings.readers.timing import at_one_rate

MAX_HEADER_BYTES = 1_000_000
_FLAC = ("508", "516", "524")


@reader(
    "WFDB",
    "A PhysioNet record, given by its .hea file, with the notes in its .atr file as events.",
    (".hea",),
    lambda request: request.file.name.lower().endswith(".hea"),
)
def read_wfdb(request: Request) -> Table:
    import wfdb

    # wfdb opens whatever a path or header names, addresses included. It sees only this folder.
    with scratch_folder() as folder:
        record = str(folder / "record")
        sizes, has_rate = _stage(request, folder)
        header = wfdb.rdheader(record)
        _check_length(request, header, sizes)
        names = [name or str(number) for number, name in enumerate(header.sig_name, 1)]
        kinds = [kind_of(name) for name in names]
        rates = [float(header.fs * per_frame) for per_frame in header.samps_per_frame]
        kept, warnings = at_one_rate(names, kinds, rates)
        columns = [
            Column(names[i], values, role_of(names[i]), header.units[i] or "", kinds[i])
            for i, values in zip(kept, gather(_blocks(record, header, kept)).T, strict=True)
        ]
        table = Table("", columns, rates[kept[0]], warnings=warnings)
        set_events(table, _marks(request, record, header.fs))
    if not has_rate:  # wfdb would assume 250 Hz.
        table.rate_hz = None
    return table


def _stage(request: Request, folder: Path) -> tuple[dict[str, int], bool]:
    """Put the record in the folder. Gives its files' sizes, and whether it states a rate."""
    if request.path.stat().st_size > MAX_HEADER_BYTES:
        raise request.damaged("it is too long for a WFDB header")
    text = b"".join(chunk for chunk, _ in request.text.chunks()).decode("ascii", "replace")
    rows = [row for line in text.splitlines() if (row := line.split()) and row[0][0] != "#"]
    if len(rows) < 2 or len(rows[0]) < 2:
        raise request.damaged("the header lists no signals")
    if "/" in rows[0][0]:
        raise request.error("this record has several segments. Give each segment's own .hea file.")
    request.check_size(0, len(rows) - 1)
    if rows[0][1] != str(len(rows) - 1):
        raise request.damaged(f"the header counts {rows[0][1]} signals and lists {len(rows) - 1}")
    staged: dict[str, str] = {}
    for row in rows[1:]:
        if not re.fullmatch(r"\w[\w.-]*", row[0]):
            raise request.error(f"'{row[0][:60]}' is not a file in the header's own folder.")
        row[0] = staged.setdefault(row[0], f"signal{len(staged)}.dat")
    for name, link in staged.items():
        if (path := request.sibling(name)) is None:
            raise request.error(f"its signal file {name} is missing. Put it beside the header.")
        _link(folder / link, path)
    rows[0][0] = "record"
    lines = "".join(" ".join(row) + "\n" for row in rows)
    (folder / "record.hea").write_text(lines.replace("\ufffd\ufffdV", "uV"), "ascii", "ignore")
    return {link: (folder / link).stat().st_size for link in staged.values()}, len(rows[0]) > 2


def _link(link: Path, file: Path) -> None:
    try:
        link.symlink_to(file.resolve())
    except OSError:  # On Windows an ordinary user may not make links.
        shutil.copyfile(file, link)


def _check_length(request: Request, header: Any, sizes: dict[str, int]) -> None:
    frames = header.sig_len or 1
    needed = frames * sum(header.samps_per_frame) + sum(skew or 0 for skew in header.skew)
    if needed > sum(sizes.values()) * (MAX_COMPRESSION if header.fmt[0] in _FLAC else 1):
        raise request.damaged(f"its signal files are too short for {frames:,} samples")
    request.check_size(needed, 1)


def _blocks(record: str, header: Any, kept: list[int]) -> Iterator[Any]:
    import wfdb

    spans: list[tuple[int, int | None]] = [(0, None)]
    if header.sig_len and "8" not in header.fmt:  # Format 8 holds differences from the start.
        step = max(1, BLOCK_BYTES // 8 // sum(header.samps_per_frame))
        spans = [(at, min(at + step, header.sig_len)) for at in range(0, header.sig_len, step)]
    for start, stop in spans:
        part = wfdb.rdrecord(record, start, stop, channels=kept, smooth_frames=False)
        yield np.column_stack(part.e_p_signal)


def _marks(request: Request, record: str, rate: float) -> list[tuple[float, None, str]]:
    """Annotations with a note name a stretch. Those without mark beats, and are not events."""
    import wfdb

    name = posixpath.basename(request.file.name)[:-4] + ".atr"
    if (path := request.sibling(name)) is None:
        return []
    # wfdb loops for ever on a definition that it does not know, or meets twice.
    definitions = re.findall(
        rb"## (time resolution: [1-9]|annotation type def|end of def|)", path.read_bytes()
    )
    kinds = [found[:4] for found in definitions]
    if b"" in kinds or len(set(kinds)) < len(kinds):
        raise request.error(f"{name} has definitions that cannot be read. Remove that file.")
    _link(Path(f"{record}.atr"), path)
    found = wfdb.rdann(record, "atr")
    return [
        (sample / (found.fs or rate), None, note.strip("(\0"))
        for sample, note in zip(found.sample.tolist(), found.aux_note, strict=False)
    ]
