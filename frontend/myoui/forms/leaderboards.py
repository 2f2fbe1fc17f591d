from typing import Any

from django import forms
from django.http import QueryDict

from myobench.datasets.models import DatasetVersion
from myobench.leaderboards.models import Benchmark, Entry
from myocore.common.errors import InputError
from myocore.evaluation.benchmarks.terms import ASPECTS, TIMES, Terms
from myocore.pipelines.design import CALIBRATING
from myoui.formatting import PROTOCOLS
from myoui.forms.design import design_context, further_selection, protocol_keys, put_design


class WordsForm(forms.ModelForm):
    class Meta:
        model = Benchmark
        fields = ["name", "description", "citation", "licence", "contact"]
        widgets = {
            "description": forms.Textarea({"rows": 4, "class": "prose"}),
            "citation": forms.Textarea({"rows": 4, "class": "prose"}),
        }
        help_texts = {
            "description": "Say who was recorded, with which device, and doing what, without "
            "naming anyone. Web addresses and [words](https://example.org) become links.",
            "licence": "It applies to the scores, and to the data if you share it.",
            "citation": "Say how people should cite this benchmark.",
            "contact": "Give an email or web address for questions. Every reader sees it.",
        }


def _ticks(label: str) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(label=label, widget=forms.CheckboxSelectMultiple)


class BenchmarkForm(WordsForm):
    kind = forms.ChoiceField(choices=list(PROTOCOLS.items()), widget=forms.RadioSelect)
    calibrate = forms.IntegerField(
        label="Calibration repetitions",
        required=False,
        min_value=1,
        help_text="The model gets this many repetitions of each gesture from the session or "
        "subject that it is tested on. Leave it empty for no calibration.",
    )
    unlabelled = forms.BooleanField(
        label="Give the calibration windows without labels", required=False
    )
    fixed_split = forms.BooleanField(required=False)
    subjects, sessions, gestures = _ticks("Subjects"), _ticks("Sessions"), _ticks("Gestures")
    trim_ms = forms.FloatField(
        label="Trim (ms)", initial=0, help_text="This is cut from each end of a trial."
    )
    window_ms = forms.FloatField(label="Window (ms)", initial=250)
    stride_ms = forms.FloatField(
        label="Stride (ms)", required=False, help_text="If it is empty, windows do not overlap."
    )

    def __init__(
        self, data: Any, version: DatasetVersion, terms: Terms | None, **words: str
    ) -> None:
        """`terms` are those of the experiment that it starts from."""
        keys = terms.to_dict() if terms else {"protocol": {}, "select": {}}
        usual = "cross-session" if len(version.sessions) > 1 else "within-session"
        everything = {aspect: getattr(version, aspect) for aspect in ASPECTS}
        initial = {"kind": usual, **everything, **keys, **keys["protocol"]}
        initial["unlabelled"] = keys["protocol"].get("labelled") is False
        initial |= {aspect: own for aspect, own in keys["select"].items() if aspect in ASPECTS}
        super().__init__(data, initial=initial | words)
        for name, labels in everything.items():
            self.fields[name].choices = [(one, one) for one in labels]  # type: ignore[attr-defined]
        self._everything = everything
        self._draft = data or QueryDict(mutable=True)
        if terms and not data:
            put_design(self._draft, terms.protocol, terms.select)
        self.design = design_context(self._draft, version)

    def words(self) -> dict[str, Any]:
        return {"visible_fields": [self[name] for name in self.Meta.fields]}

    def calibration(self) -> dict[str, Any]:
        return {"visible_fields": [self["calibrate"]]}

    def times(self) -> dict[str, Any]:
        return {"visible_fields": [self[name] for name in TIMES]}

    def selection(self) -> list[forms.BoundField]:
        return [self[name] for name in ASPECTS]

    def benchmark(self) -> dict[str, Any]:
        """What `create_benchmark` takes. Raises InputError."""
        given, kind = self.cleaned_data, self.cleaned_data["kind"]
        calibrate = (kind in CALIBRATING and given["calibrate"]) or None
        protocol = protocol_keys(self._draft, kind) | {"calibrate": calibrate}
        protocol["labelled"] = not (calibrate and given["unlabelled"])
        select = {a: given[a] for a in ASPECTS if set(given[a]) != set(self._everything[a])}
        select |= further_selection(self._draft)
        return {
            "terms": Terms.of(given | {"protocol": protocol, "select": select}),
            "fixed_split": given["fixed_split"] and kind == "within-session",
            **{name: given[name] for name in self.Meta.fields},
        }


class SharingForm(forms.ModelForm):
    class Meta:
        model = Benchmark
        fields = ["daily_quota", "total_quota"]
        labels = {
            "daily_quota": "Uploads per entrant in 24 hours",
            "total_quota": "Uploads per entrant in total",
        }


class SpecForm(forms.Form):
    spec = forms.CharField(
        label="Spec",
        initial="preset: recommended\n",
        widget=forms.Textarea({"rows": 5, "spellcheck": "false"}),
        help_text="Name a preset, or list features and classifiers. The benchmark fills in its "
        "own protocol and windows.",
    )


class PredictionsForm(forms.ModelForm):
    file = forms.FileField(
        label="Predictions", help_text="Choose a CSV file with the columns id and label."
    )
    name = forms.CharField(label="Name of the model", max_length=100)

    class Meta:
        model = Entry
        fields = ["file", "name", "method", "url"]
        labels = {"method": "How it works", "url": "Link to its code or paper"}
        widgets = {"method": forms.Textarea({"rows": 3, "class": "prose"})}


def refuse(form: forms.BaseForm, error: InputError, otherwise: str | None = None) -> None:
    """Put an error beside its field."""
    form.add_error(error.field if error.field in form.fields else otherwise, str(error))
