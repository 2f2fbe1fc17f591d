"""Files in an S3 bucket. They are read from local copies, so that signals can be memory-mapped."""

import logging
import os
import shutil
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import IO, Any
from uuid import uuid4

from boto3.exceptions import Boto3Error
from boto3.s3.transfer import TransferConfig
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError, NoCredentialsError
from django.core.files import File
from redis import RedisError
from storages.backends.s3 import S3Storage

from myobench.infrastructure.jobs.queues import broker
from myobench.infrastructure.storage.cache import Cache
from myocore.common.errors import ServiceError

log = logging.getLogger(__name__)

_LAST_DELETION = "myobench:last-deletion"
_LOOK_SECONDS = 2
_LOOK_ANYWAY_SECONDS = 300


class BucketStorage(S3Storage):
    def __init__(self, bucket: str, prefix: str, cache: str, cache_bytes: float) -> None:
        """With no `cache` folder, the copies last as long as this process."""
        # Without keys, boto3 would ask the cloud's metadata address unbidden.
        if not os.environ.get("AWS_EC2_METADATA_DISABLED"):
            os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
        super().__init__(
            bucket_name=bucket,
            location=prefix,
            client_config=Config(connect_timeout=10),
            # One part at a time, so that a large file takes little memory.
            transfer_config=TransferConfig(use_threads=False),
        )
        if not cache:
            self._own_folder = tempfile.TemporaryDirectory(prefix="myobench-cache-")
        self._cache = Cache(Path(cache or self._own_folder.name), cache_bytes)

    def __str__(self) -> str:
        return f"s3://{self.bucket_name}/{self.location}"

    @contextmanager
    def local_file(self, name: str) -> Iterator[Path]:
        def fetch(copy: IO[bytes]) -> None:
            with self.stream(name) as source:
                shutil.copyfileobj(source, copy, 2**20)

        with self._cache.held(name, fetch) as (path, fetched):
            # A deletion during the download would have found no copy to remove.
            if fetched and not self.exists(name):
                self._cache.drop(name)
                raise FileNotFoundError(name)
            yield path

    @contextmanager
    def stream(self, name: str) -> Iterator[IO[bytes]]:
        with self._explained(name):
            answer = self.connection.meta.client.get_object(**self._address(name))
            with closing(answer["Body"]) as body:
                yield body

    def _open(self, name: str, mode: str = "rb") -> File:
        with self.local_file(name) as path:
            return File(path.open(mode))

    def _save(self, name: str, content: IO[bytes]) -> str:
        with self._explained(name):
            return super()._save(name, content)

    def exists(self, name: str) -> bool:
        with self._explained(name):
            return super().exists(name)

    def listdir(self, name: str) -> tuple[list[str], list[str]]:
        with self._explained(name):
            return super().listdir(name)

    def get_modified_time(self, name: str) -> datetime:
        with self._explained(name):
            return super().get_modified_time(name)

    def delete(self, name: str) -> None:
        self.delete_many([name])

    def delete_many(self, names: Iterable[str]) -> None:
        client = self.connection.meta.client

        def delete(name: str) -> None:
            with suppress(FileNotFoundError), self._explained(name):
                client.delete_object(**self._address(name))
            self._cache.drop(name)

        # One by one, as S3's imitators differ on deleting in bulk.
        with ThreadPoolExecutor(8) as pool:
            deleted = list(pool.map(delete, names))
        if deleted:
            with suppress(RedisError):
                broker().set(_LAST_DELETION, uuid4().hex)

    def forget_deleted(self) -> None:
        """Drop the copies of whatever the bucket no longer has."""
        by_folder = defaultdict(set)
        for name in self._cache.names():
            by_folder[name.rpartition("/")[0]].add(name)
        for folder, names in by_folder.items():
            for name in names - {f"{folder}/{file}" for file in self.listdir(folder)[1]}:
                self._cache.drop(name)
        self._cache.trim()

    def forget_deleted_until(self, stopping: threading.Event) -> None:
        """The broker says when to look. As it can lose that word, we also look unasked."""
        seen, looked = None, time.monotonic()
        while not stopping.wait(_LOOK_SECONDS):
            latest = None
            with suppress(RedisError):
                latest = broker().get(_LAST_DELETION)
            if latest != seen or time.monotonic() - looked > _LOOK_ANYWAY_SECONDS:
                try:
                    self.forget_deleted()
                    seen, looked = latest, time.monotonic()
                except (ServiceError, OSError) as error:
                    log.warning("Copies of deleted files could not be looked for: %s", error)

    def _address(self, name: str) -> dict[str, Any]:
        return {"Bucket": self.bucket_name, "Key": self._normalize_name(name)}

    @contextmanager
    def _explained(self, name: str) -> Iterator[None]:
        try:
            yield
        except NoCredentialsError:
            raise ServiceError(
                f"There are no credentials for {self}. Set AWS_ACCESS_KEY_ID and "
                "AWS_SECRET_ACCESS_KEY, or AWS_EC2_METADATA_DISABLED=false for the machine's role."
            ) from None
        except (ClientError, BotoCoreError, Boto3Error) as error:
            code = error.response["Error"].get("Code") if isinstance(error, ClientError) else ""
            if code in ("404", "NoSuchKey"):
                raise FileNotFoundError(name) from None
            raise ServiceError(f"The storage at {self} cannot be used. {error}") from error
