from typing import Any

from django import forms

from myobench.accounts.models import Lab
from myobench.suites.models import Suite
from myobench.suites.services import whole_suite
from myocore.standard.catalogue import latest_tasks

STANDARD = "standard"


class SuiteWordsForm(forms.ModelForm):
    class Meta:
        model = Suite
        fields = ["name", "description"]
        widgets = {"description": forms.Textarea({"rows": 3, "class": "prose"})}
        help_texts = {
            "description": "Say what the tasks have in common, without naming any subject. "
            "Web addresses become links."
        }


class NewSuiteForm(SuiteWordsForm):
    def __init__(self, data: Any, lab: Lab) -> None:
        super().__init__(data)
        ticks: dict[str, Any] = {"required": False, "widget": forms.CheckboxSelectMultiple}
        standard = [(task.name, f"{task.name}: {task.title}") for task in latest_tasks()]
        own = lab.benchmarks.filter(standard_task="")
        self.fields["tasks"] = forms.MultipleChoiceField(
            label="Standard tasks", choices=standard, **ticks
        )
        self.fields["benchmarks"] = forms.ModelMultipleChoiceField(
            own, label="Your lab's benchmarks", **ticks
        )

    def words(self) -> dict[str, Any]:
        return {"visible_fields": [self[name] for name in self.Meta.fields]}

    def lists(self) -> list[forms.BoundField]:
        return [self["tasks"], self["benchmarks"]]


class RunForm(forms.Form):
    suite = forms.ChoiceField()
    spec = forms.CharField(
        label="Methods",
        initial="features: [HTD, TDPSD]\nclassifiers: [LDA]\n",
        widget=forms.Textarea({"rows": 9, "spellcheck": "false"}),
        help_text="Name a preset, or list features and classifiers. Each task fills in its own "
        "protocol and windows.",
    )

    def __init__(self, data: Any, lab: Lab, initial: dict[str, str]) -> None:
        super().__init__(data, initial=initial)
        whole = whole_suite(lab)
        title = f"{whole or 'The standard suite'}: all {len(latest_tasks())} standard tasks"
        others = [(str(one.pk), one.name) for one in lab.suites.all() if one != whole]
        self.fields["suite"] = forms.ChoiceField(choices=[(STANDARD, title), *others])
