"""From the files of a source to a dataset of trials."""

from myocore.recordings.importing.importer import Imported, import_source
from myocore.recordings.importing.matching import match_files
from myocore.recordings.importing.previews import Preview, preview

__all__ = ["Imported", "Preview", "import_source", "match_files", "preview"]
