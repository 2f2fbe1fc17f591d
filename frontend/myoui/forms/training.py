"""The form that chooses what a model is trained on."""

from typing import Any

from django import forms

from myobench.experiments.models import Pipeline
from myobench.experiments.results import spec_as_run
from myocore.pipelines.adaptation.methods import SELF_TRAIN
from myocore.trained.orders import needs_calibration


class TrainingForm(forms.Form):
    """It offers what the experiment used. A list with one value is not asked about."""

    name = forms.CharField(
        max_length=200,
        required=False,
        help_text="If you leave it empty, the model is named after its pipeline.",
    )

    def __init__(self, pipeline: Pipeline, data: Any = None) -> None:
        super().__init__(data, label_suffix="")
        experiment, spec = pipeline.experiment, spec_as_run(pipeline)
        version, chosen, own = experiment.version, spec.select.lists, spec.pipelines()[0]
        across = spec.protocol.kind == "cross-subject"
        subjects = chosen.get("subject") or (version.subjects if across else experiment.subjects)
        sessions = chosen.get("session") or version.chronology.order
        self._lists = {"subjects": subjects, "sessions": sessions}
        self._lists |= {name: chosen.get(name, every) for name, every in version.conditions.items()}
        for at, (key, values) in enumerate(self._lists.items()):
            if len(values) > 1:
                self.fields[f"list-{at}"] = forms.MultipleChoiceField(
                    label=key.capitalize(),
                    choices=[(one, one) for one in values],
                    initial=values if at or across else values[:1],
                    widget=forms.CheckboxSelectMultiple,
                    error_messages={"required": "Tick one at least."},
                    help_text="" if at or across else _ONE_SUBJECT,
                )
        if needs_calibration(own):
            for key, values in (("subject", subjects), ("session", sessions)):
                self.fields[key] = forms.ChoiceField(
                    label=f"Calibrate to {key}",
                    choices=[(one, one) for one in values],
                    initial=values[-1 if key == "session" else 0],
                    help_text=_CALIBRATION * (key == "session"),
                )
        elif not own.classifier.part.raw and own.preparation.adapt != SELF_TRAIN:
            self.fields["adaptable"] = forms.BooleanField(
                label="Let it adapt later, without labels",
                required=False,
                help_text="The model file then carries the recordings that it is trained on.",
            )

    def order(self) -> dict[str, Any]:
        """The arguments of `order_model`."""
        given = self.cleaned_data
        lists = {key: given.get(f"list-{at}") for at, key in enumerate(self._lists)}
        calibration = {f"{key}s": [given[key]] for key in ("subject", "session") if key in given}
        return {
            "name": given["name"],
            "select": {key: values for key, values in lists.items() if values},
            "calibration": calibration,
            "adaptable": given.get("adaptable", False),
        }


_ONE_SUBJECT = (
    "The experiment trained on one subject at a time. Tick one to get a model like those."
)
_CALIBRATION = "The model is fitted to this session. The other ticked ones are what it learns from."
