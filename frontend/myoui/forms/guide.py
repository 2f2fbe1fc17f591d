"""The state of an upload's import guide. It is kept with the upload, and so outlives the page."""

from contextlib import suppress
from datetime import timedelta
from functools import cached_property

from django.utils import timezone

from myobench.datasets.layouts import SavedLayout, saved_layouts
from myobench.datasets.models import DatasetVersion, Inquiry, Upload
from myobench.datasets.previews import ask_preview, ask_proposal
from myocore.common.documents import dump_yaml
from myocore.common.errors import InputError
from myocore.common.ordering import distinct
from myocore.recordings.importing import Preview
from myocore.recordings.layout import Layout
from myocore.recordings.proposals import Proposal
from myocore.recordings.sources.archives import SUFFIX
from myoui.forms.choices import READING, Choices, Start, chosen_layout, reading, suggested

PROPOSAL, YAML = "proposal", "yaml"
"""The sources of a start, beside the id of a version whose layout is used again."""


class Guide:
    """After `work_out`, each of start, layout and preview is there unless it is `pending` or an
    `error` came before it."""

    def __init__(self, upload: Upload) -> None:
        self.upload = upload
        self.base = upload.dataset.latest if upload.dataset else None
        self.start: Start | None = None
        self.layout: Layout | None = None
        self.preview: Preview | None = None
        self.error: InputError | None = None
        self.pending = False
        self._asked: Inquiry | None = None
        self.answer = 0
        if not upload.choices:
            self._keep(self._first_choices())
        self.choices: Choices = upload.choices

    @cached_property
    def saved(self) -> list[SavedLayout]:
        return saved_layouts(self.upload)

    @property
    def name(self) -> str:
        return (self.choices.get("name") or SUFFIX.sub("", self.upload.name))[:200]

    @property
    def stage(self) -> str:
        """Which fields the page has."""
        return "ready" if self.start else "waiting" if self.pending else "failed"

    def _first_choices(self) -> Choices:
        if earlier := self.upload.imports.last():
            return {"source": YAML, YAML: dump_yaml(earlier.layout), "name": earlier.name}
        own = (one.version for one in self.saved if one.version.dataset == self.upload.dataset)
        return {"source": str(next((version.pk for version in own), PROPOSAL))}

    def _keep(self, choices: Choices) -> None:
        self.choices = self.upload.choices = choices
        Upload.objects.filter(pk=self.upload.pk).update(choices=choices)

    def choose(self, new: Choices) -> bool:
        """Take the fields of a page. False if that changes which fields there are."""
        old, choices = self.choices, self.choices | new
        if choices["source"] != old["source"]:
            self._keep({key: choices[key] for key in ("source", "name", YAML) if key in choices})
        elif choices.get("everything", "") != old.get("everything", ""):
            roles = ("part-", "only-", "column-")
            self._keep({key: v for key, v in choices.items() if not key.startswith(roles)})
        elif any(choices.get(key, "") != old.get(key, "") for key in READING):
            self._keep({key: v for key, v in choices.items() if not key.startswith("column-")})
        else:
            self._keep(choices)
            return True
        return False

    @property
    def faulty(self) -> dict[str, str]:
        """Files that are left out by name or that failed, each with any reason that is known."""
        failed = self.upload.imports.exclude(faulty={}).values_list("faulty", flat=True)
        found = dict.fromkeys(self.choices.get("leave_out", ()), "")
        for reasons in (*failed, self.preview.faulty if self.preview else {}):
            found |= reasons
        return {path: found[path] for path in distinct(found)}

    def leave_out_faulty(self) -> None:
        self.choose({"leave_out": list(self.faulty)})
        self.error = None
        self.work_out()

    def use_yaml(self, text: str) -> Layout:
        layout = Layout.parse(text)
        self._keep({"source": YAML, YAML: text, "name": self.name})
        return layout

    def work_out(self) -> None:
        try:
            self.start = self._start()
            if self.start:
                self.choices = suggested(self.start, self.base) | self.choices
                self.layout = chosen_layout(self.start, self.choices, self.base)
                self._preview(self.layout, self.choices.get("file", ""))
        except InputError as error:
            self.error = error

    def _start(self) -> Start | None:
        source = self.choices["source"]
        if source == YAML:
            return Layout.parse(self.choices.get(YAML, ""))
        with suppress(ValueError, DatasetVersion.DoesNotExist):
            versions = DatasetVersion.objects.filter(dataset__lab=self.upload.lab_id)
            return Layout.parse(versions.get(pk=source).layout)
        inquiry = ask_proposal(
            self.upload, reading(self.choices), bool(self.choices.get("everything"))
        )
        if inquiry.failure:
            raise inquiry.failure
        self.pending, self._asked = inquiry.is_active, inquiry
        return None if self.pending else Proposal.model_validate_json(inquiry.answer)

    @property
    def held_up(self) -> Inquiry | None:
        """What it waits for, once that has waited for longer than a free worker takes to begin."""
        asked = self._asked
        return asked if asked and timezone.now() - asked.created_at > timedelta(seconds=2) else None

    def _preview(self, layout: Layout, file: str) -> None:
        inquiry = ask_preview(
            self.upload, layout, file, self.base, bool(self.choices.get("thorough"))
        )
        if file and inquiry.error_field == "file":
            # The file on show is one that the new choices leave out.
            return self._preview(layout, "")
        if inquiry.failure:
            raise inquiry.failure
        self.pending, self.answer, self._asked = inquiry.is_active, inquiry.pk, inquiry
        self.preview = None if self.pending else Preview.model_validate_json(inquiry.answer)
