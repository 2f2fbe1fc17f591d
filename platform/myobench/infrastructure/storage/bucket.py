"""Files in an S3 bucket. They are read from local copies, so that signals can be memory-mapped."""

import hashlib
import io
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
from functools import partial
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

from myobench.infrastructure.authorities import trusted_file
from myobench.infrastructure.environment import silent_seconds
from myobench.infrastructure.jobs.queues import broker
from myobench.infrastructure.storage.cache import Cache
from myobench.infrastructure.storage.checked import CheckedReader, Damaged
from myocore.common.errors import ServiceError
from myocore.common.trust import lab_authority

log = logging.getLogger(__name__)

_LAST_DELETION = "myobench:last-deletion"
_LOOK_SECONDS = 2
_LOOK_ANYWAY_SECONDS = 300
_HASH = "sha256"
_DOWNLOADS = 3


def _client_config() -> Config:
    # Over HTTPS boto3 would put a checksum after the body. Some servers refuse that, and some
    # store it as a part of the file. Without it the body's SHA-256 is signed, in a header.
    checksums = {
        key: os.environ.get(f"AWS_{key.upper()}", "").lower() or "when_required"
        for key in ("request_checksum_calculation", "response_checksum_validation")
    }
    return Config(
        connect_timeout=silent_seconds(),
        # A server may be quiet for a while as it joins the parts of a large file.
        read_timeout=3 * silent_seconds(),
        retries={"mode": os.environ.get("AWS_RETRY_MODE") or "standard"},
        **checksums,
    )


class BucketStorage(S3Storage):
    def __init__(self, bucket: str, prefix: str, cache: str, cache_bytes: float) -> None:
        """With no `cache` folder, the copies last as long as this process."""
        # Without keys, boto3 would ask the cloud's metadata address unbidden.
        if not os.environ.get("AWS_EC2_METADATA_DISABLED"):
            os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
        super().__init__(
            bucket_name=bucket,
            location=prefix,
            client_config=_client_config(),
            verify=os.environ.get("AWS_CA_BUNDLE") or (trusted_file() if lab_authority() else None),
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
        with self._cache.held(name, partial(self._download, name)) as (path, fetched):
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
                # Release 0.1.0 stored no hash. Some servers give the key a capital letter.
                facts = {key.lower(): value for key, value in answer.get("Metadata", {}).items()}
                if _HASH in facts:
                    size, what = answer.get("ContentLength"), f"{name} in {self}"
                    body = io.BufferedReader(CheckedReader(body, size, facts[_HASH], what))
                yield body

    def _download(self, name: str, copy: IO[bytes]) -> None:
        """boto3 tries a request again, but not a body that goes wrong on its way."""
        for tries_left in reversed(range(_DOWNLOADS)):
            begun = False
            try:
                with self.stream(name) as source:
                    begun = True
                    return shutil.copyfileobj(source, copy, 2**20)
            except ServiceError:
                if not (begun and tries_left):
                    raise
            copy.seek(0)
            copy.truncate()

    def _open(self, name: str, mode: str = "rb") -> File:
        with self.local_file(name) as path:
            return File(path.open(mode))

    def _save(self, name: str, content: IO[bytes]) -> str:
        with self._explained(name):
            saved = super()._save(name, content)
        # Found now, while whoever sent the file still has it. It may also be deleted already.
        with suppress(FileNotFoundError):
            if self.size(name) != content.seek(0, os.SEEK_END):
                self.delete(name)
                raise Damaged(f"The storage at {self} changed {name} as it stored it.")
        return saved

    def _get_write_parameters(self, name: str, content: Any = None) -> dict[str, Any]:
        content.seek(0)
        digest = hashlib.sha256()
        while block := content.read(2**20):
            digest.update(block)
        own = {"Metadata": {_HASH: digest.hexdigest()}}
        return super()._get_write_parameters(name, content) | own

    def size(self, name: str) -> int:
        with self._explained(name):
            return super().size(name)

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
