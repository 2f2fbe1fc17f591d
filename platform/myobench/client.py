"""A client of the REST API. The command line uses it too."""

import hashlib
import math
import os
import ssl
import tempfile
import time
import uuid
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from io import BufferedReader
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import httpx

from myocore.common.errors import InputError, ServiceError, unknown
from myocore.pipelines.spec import Spec
from myocore.recordings.importing import match_files
from myocore.recordings.layout import Layout
from myocore.recordings.sources import open_source

if TYPE_CHECKING:
    from pandas import DataFrame

Progress = Callable[[str, float], None]
Answer = dict[str, Any]
_GATEWAY_ERRORS = (502, 503, 504)


class Client:
    """A refusal raises InputError, and a server that fails or cannot be reached ServiceError.

    `progress` hears a stage and its share. A server that has answered once and then goes away is
    waited for during `patience` seconds: it picks its work up again when it restarts.

    `ca_cert`, or else MYOBENCH_CA_CERT, names a PEM file to trust in place of the public
    authorities: the server's own certificate, or that of the authority that signed it.
    """

    def __init__(
        self,
        url: str,
        token: str,
        progress: Progress = lambda *_: None,
        patience: float = 120,
        *,
        ca_cert: str | Path | None = None,
    ) -> None:
        if not url.startswith(("http://", "https://")):
            raise InputError(f"'{url}' is not an address. Give one like http://127.0.0.1:8000.")
        if not ((token := token.strip()) and token.isascii() and token.isprintable()):
            raise InputError("This is not a token. Copy it again.")
        self.url = url.rstrip("/").removesuffix("/api/v1")
        self._progress, self._patience, self._has_answered = progress, patience, False
        ca_cert = ca_cert or os.environ.get("MYOBENCH_CA_CERT")
        self._http = httpx.Client(
            verify=_trusting(ca_cert) if ca_cert else True,
            headers={"Authorization": f"Bearer {token}"},
            timeout=httpx.Timeout(600, connect=10),
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    def request(self, method: str, path: str, **options: Any) -> Any:
        """Any route under /api/v1/, with httpx's options. Gives JSON parsed, and files as bytes."""
        return self._read(self._send(method, path, repeatable=method == "GET", **options))

    def submit(self, path: str, **options: Any) -> Answer:
        """POST to a route that starts a job. A retry carries the same key, so starts no other."""
        headers = {"Idempotency-Key": str(uuid.uuid4())} | options.pop("headers", {})
        return self._read(self._send("POST", path, repeatable=True, headers=headers, **options))

    def each(self, path: str, **filters: Any) -> Iterator[Answer]:
        """Every item of a list, over all its pages."""
        for page in count(1):
            listed = self.request("GET", path, params={"page": page, **filters})
            yield from listed["results"]
            if not listed["next"]:
                return

    def wait(self, path: str, stage: str = "Waiting") -> Answer:
        """Poll a job, such as `analyses/ID/`, until it has ended. Gives it as it is then."""
        started = time.monotonic()
        while True:
            job = self.request("GET", path)
            read = job.get("files_done", 0) / (job.get("files_total") or 1)
            self._progress(_waiting(job.get("queue")) or stage, job.get("progress", read))
            if job["status"] not in ("queued", "running", "pending"):
                return job
            time.sleep(min(2.0, 0.1 + (time.monotonic() - started) / 100))

    def upload(
        self,
        source: str | Path,
        layout: Layout | Mapping[str, Any],
        name: str = "",
        *,
        lab: str = "",
        dataset: str = "",
        reuse: bool = False,
    ) -> Answer:
        """Import a folder or an archive, and wait. Gives the import, with `dataset`.

        `lab` is a name or an id, for someone in several. With `dataset`, the files are added to it.
        With `reuse`, a dataset that the same files and layout have made is given, and no copy.
        """
        layout = layout if isinstance(layout, Layout) else Layout.parse(layout)
        # A wrong token or lab is found before the files are sent.
        labs = list(self.each("labs/"))
        place = {"dataset": dataset} if dataset else _chosen_lab(labs, lab)
        self._progress("Uploading", 0)
        with _packed(Path(source), layout) as path, path.open("rb") as file:
            if reuse and not dataset and (earlier := self._imported(file, layout, name, place)):
                return earlier
            self._ask_for_room(place, path.stat().st_size)
            fields = {"layout": layout.to_yaml(), "name": name, **place}
            job = self.submit("datasets/", data=fields, files={"file": (path.name, file)})
        job = self.wait(f"imports/{job['id']}/", "Reading")
        if job["status"] != "done":
            raise InputError(job["error"])
        return job

    def start(self, dataset: str, spec: Spec | Mapping[str, Any], name: str = "") -> Answer:
        """Start an experiment on a dataset's latest version."""
        keys = spec.to_dict() if isinstance(spec, Spec) else dict(spec)
        return self.submit("experiments/", json={"dataset": dataset, "spec": keys, "name": name})

    def results(self, experiment: str) -> Answer:
        """Wait for an experiment. Gives what `myocore.evaluate` gives."""
        if self.wait(f"experiments/{experiment}/", "Fitting")["status"] == "cancelled":
            raise ServiceError("The experiment was cancelled on the server.")
        return self.request("GET", f"experiments/{experiment}/results/")

    def results_frame(self, experiment: str) -> "DataFrame":
        """Wait for an experiment. Gives a row per pipeline and subject, and `attrs["warnings"]`."""
        from pandas import DataFrame

        report = self.results(experiment)
        frame = DataFrame(report["results"])
        frame.attrs["warnings"] = report["warnings"]
        return frame

    def _ask_for_room(self, place: dict[str, str], size: int) -> None:
        """Raises the lab's refusal before the files are sent. An older server has no quotas."""
        lab = place.get("lab") or self.request("GET", f"datasets/{place['dataset']}/")["lab"]
        answer = self._send("GET", f"labs/{lab}/storage/", repeatable=True, params={"adding": size})
        if answer.status_code != httpx.codes.NOT_FOUND:
            self._read(answer)

    def _imported(
        self, file: BufferedReader, layout: Layout, name: str, place: dict[str, str]
    ) -> Answer | None:
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        for job in self.each("imports/", sha256=sha256, **place):
            if job["current"] and job["layout"] == layout.to_dict() and name in ("", job["name"]):
                return job
        return None

    def _send(self, method: str, path: str, repeatable: bool, **options: Any) -> httpx.Response:
        deadline, pause = None, 0.1
        while True:
            try:
                response = self._http.request(method, f"{self.url}/api/v1/{path}", **options)
            except httpx.InvalidURL as error:
                raise InputError(f"'{self.url}' is not an address: {error}.") from None
            except httpx.HTTPError as error:
                cause = self._cause(error)
            else:
                if response.status_code not in _GATEWAY_ERRORS:
                    self._has_answered = True
                    return response
                cause = f"its proxy answers {response.status_code}"
                with suppress(ValueError, KeyError, TypeError):
                    cause = response.json()["error"]["message"].rstrip(".")
            deadline = deadline or time.monotonic() + self._patience
            if not (repeatable and self._has_answered) or time.monotonic() >= deadline:
                raise ServiceError(f"{self.url} cannot be reached: {cause}.")
            time.sleep(pause := min(2 * pause, 2))

    def _cause(self, error: httpx.HTTPError) -> str:
        cause = str(error).rstrip(".")
        if "CERTIFICATE_VERIFY_FAILED" in cause:
            reason = cause.partition("verify failed: ")[2].partition(" (_ssl")[0].rstrip(".")
            raise ServiceError(
                f"The certificate of {self.url} is not trusted: {reason}. If the lab made its own "
                "certificate, name a copy of it with --ca-cert or MYOBENCH_CA_CERT."
            ) from None
        hung_up = isinstance(error, httpx.ReadError | httpx.RemoteProtocolError)
        if hung_up and self.url.startswith("http:") and not self._has_answered:
            return f"{cause}. If the server has a certificate, its address begins with https://"
        return cause

    def _read(self, response: httpx.Response) -> Any:
        if response.is_success and "attachment" in response.headers.get("Content-Disposition", ""):
            return response.content
        try:
            body: Any = response.json() if response.content else None
            if response.is_success:
                return body
            message, field, fix = (body["error"][key] for key in ("message", "field", "fix"))
        except (ValueError, KeyError, TypeError):
            raise ServiceError(
                f"{self.url} did not answer as MyoBench does ({response.status_code})."
            ) from None
        raise InputError(message, field, fix) if response.is_client_error else ServiceError(message)


def _waiting(queue: Answer | None) -> str:
    """The stage of a job that has to wait. Its words change seldom, as a log prints each change."""
    if not queue or (seconds := queue["estimated_start_seconds"]) in range(3):
        return ""
    where = f"Waiting at place {queue['place']} in the queue"
    if seconds is None:
        return where
    how = "guessed" if queue["overdue"] else "estimated"
    return f"{where}, {how} to start within {math.ceil(seconds / 60)} min"


def _trusting(file: str | Path) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    # So that the server's own certificate is enough, whoever signed it.
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    try:
        context.load_verify_locations(file)
    except ssl.SSLError:
        raise InputError(f"{file} is not a certificate in PEM format.") from None
    except OSError as error:
        raise InputError(f"The certificate {file} cannot be read: {error.strerror}.") from None
    return context


def _chosen_lab(labs: list[Answer], wanted: str) -> dict[str, str]:
    own = [lab for lab in labs if lab["role"] != "viewer"]
    chosen = [lab for lab in own if wanted in ("", lab["id"], lab["name"])]
    if wanted and not chosen:
        raise unknown("lab", wanted, [lab["name"] for lab in own], "lab")
    if len(chosen) != 1:
        names = ", ".join(f"{lab['name']} ({lab['id']})" for lab in chosen)
        choose = f"Choose a lab by its name or id, with --lab or lab=: {names}."
        raise InputError(choose if chosen else "You are in no lab that you can add to.", "lab")
    return {"lab": chosen[0]["id"]}


@contextmanager
def _packed(source: Path, layout: Layout) -> Iterator[Path]:
    """The source as one file, once it has passed the checks that need no upload."""
    with tempfile.TemporaryDirectory() as scratch:
        with open_source(source) as files:
            match_files(files.names, layout, files.unfetched)
            if source.is_dir():
                source = Path(scratch, f"{files.name}.zip")
                with zipfile.ZipFile(source, "w", strict_timestamps=False) as archive:
                    for name in files.names:
                        with files.file(name) as file:
                            archive.write(file.path, name)
        yield source
