"""Files in a folder, which several machines may share."""

import os
import shutil
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from django.core.files.storage import FileSystemStorage


class FolderStorage(FileSystemStorage):
    """A folder in which a crash cannot leave half a file under its final name."""

    def __str__(self) -> str:
        return str(self.location)

    def get_available_name(self, name: str, max_length: int | None = None) -> str:
        return name

    def _save(self, name: str, content: IO[bytes]) -> str:
        path = Path(self.path(name))
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor, partial = tempfile.mkstemp(dir=path.parent, suffix=".partial")
        try:
            with os.fdopen(descriptor, "wb") as file:
                content.seek(0)
                shutil.copyfileobj(content, file, 2**20)
            Path(partial).replace(path)
        finally:
            Path(partial).unlink(missing_ok=True)
        return name

    @contextmanager
    def local_file(self, name: str) -> Iterator[Path]:
        yield Path(self.path(name))

    def stream(self, name: str) -> IO[bytes]:
        return self.open(name)

    def delete_many(self, names: Iterable[str]) -> None:
        for name in names:
            self.delete(name)

    def forget_deleted_until(self, stopping: threading.Event) -> None:
        """A folder is read in place, so there are no copies."""
