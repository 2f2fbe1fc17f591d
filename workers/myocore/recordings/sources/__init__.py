"""Where recordings come from: a folder, an archive or a single file."""

from myocore.recordings.sources.files import LocalFile
from myocore.recordings.sources.limits import MAX_FILES, MAX_UPLOAD_BYTES
from myocore.recordings.sources.source import Source, open_source

__all__ = [
    "MAX_FILES",
    "MAX_UPLOAD_BYTES",
    "LocalFile",
    "Source",
    "open_source",
]
