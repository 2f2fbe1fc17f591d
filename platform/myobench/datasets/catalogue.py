"""Public datasets that a worker fetches, each from one commit of its repository."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import transaction

from myobench.accounts.labs import lock
from myobench.accounts.models import Lab, User
from myobench.datasets.downloading import download
from myobench.datasets.importing import Origin, start_fetch
from myobench.datasets.models import DatasetVersion, Import
from myobench.infrastructure.jobs.models import ACTIVE, Status
from myocore.recordings.layout import Layout


@dataclass(frozen=True)
class Entry(Origin):
    key: str
    name: str
    description: str
    repository: str
    commit: str
    licence: str
    citation: str
    layout: dict[str, Any]
    gesture_names: dict[str, str]

    @property
    def url(self) -> str:
        return f"https://github.com/{self.repository}/tree/{self.commit}"

    def fetch(self, folder: Path) -> Path:
        address = f"{settings.CATALOGUE_URL}/{self.repository}/archive/{self.commit}.zip"
        return download(address, folder / f"{self.key}.zip")

    def imported(self, version: DatasetVersion) -> None:
        dataset, names = version.dataset, self.gesture_names
        dataset.licence, dataset.citation, dataset.url = self.licence, self.citation, self.url
        dataset.gesture_names = {
            label: names[label] for label in version.gestures if label in names
        }
        dataset.save()

    def import_in(self, lab: Lab) -> Import | None:
        """The import that has brought it to the lab, or is bringing it."""
        return lab.imports.filter(origin=self.key, status__in=[*ACTIVE, Status.DONE]).last()

    @transaction.atomic
    def add_to(self, lab: Lab, user: User) -> Import:
        """A lab gets it once, however often this is called."""
        lock(lab.pk)
        layout = Layout.parse(self.layout)
        return self.import_in(lab) or start_fetch(lab, self.key, layout, self.name, user)


_ENTRIES = (
    Entry(
        key="myo-readings",
        name="Myo readings",
        description="Seven wrist and hand gestures on a Myo armband (8 channels, 200 Hz), usually "
        "in three sessions a person. The right-hand readings are taken, without the rest between "
        "gestures. The left-hand ones are left out, since the muscles lie mirrored under the band.",
        repository="aljazfrancic/myo-readings-dataset",
        commit="2630b1dd8b83b2fa386f06d536f64254ad541ac5",
        licence="MIT",
        citation="aljazfrancic. myo-readings-dataset. GitHub repository, commit 2630b1d.",
        layout={
            "path": r"(?:^|/)_readings_right_hand/(?P<subject>\d+)-(?P<session>\d+)/[0-7]\.txt$",
            "rate_hz": 200,
            "channels": [1, 2, 3, 4, 5, 6, 7, 8],
            "gesture_from": 9,
            "ignore_gestures": [0],
        },
        gesture_names={
            "1": "flexion",
            "2": "extension",
            "3": "radial deviation",
            "4": "ulnar deviation",
            "5": "pronation",
            "6": "supination",
            "7": "fist",
        },
    ),
    Entry(
        key="longterm-myo",
        name="Long-term Myo",
        description="22 motions by five people on 30 days, on a Myo armband (8 channels, 200 Hz) "
        "that was worn in three positions. Each day has four trials of 1.5 s of each motion.",
        repository="Suguru55/Wearable_Sensor_Long-term_sEMG_Dataset",
        commit="005b70cb0fd54f186e4fa17bcf66dcaf32937aa5",
        licence="Apache-2.0",
        citation="S. Kanoga, A. Kanemura and H. Asoh. Are armband sEMG devices dense enough for "
        "long-term use? Sensor placement shifts cause significant reduction in recognition "
        "accuracy. Biomedical Signal Processing and Control 60, 101981, 2020.",
        layout={
            "path": r"(?:^|/)data/sub(?P<subject>\d+)/day(?P<session>\d+)/"
            r"D\d+M(?P<gesture>\d+)T(?P<repetition>\d+)\.csv$",
            "rate_hz": 200,
        },
        gesture_names={"1": "rest", "2": "wrist flexion"},
    ),
)
CATALOGUE = {entry.key: entry for entry in _ENTRIES}
