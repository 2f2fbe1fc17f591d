"""The operator's storage quotas, which are typed in gigabytes and kept in bytes."""

from decimal import Decimal
from typing import Any

from django import forms

from myobench.accounts.models import Lab

_GB = 10**9


class Gigabytes(forms.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, min_value=0, max_value=10**9, **options)

    def clean(self, value: Any) -> int | None:
        return None if (typed := super().clean(value)) is None else round(typed * _GB)


def in_gigabytes(size: int | None) -> str:
    return "" if size is None else f"{(Decimal(size) / _GB).normalize():f}"


class DefaultsForm(forms.Form):
    any_lab = Gigabytes(label="For each lab (GB)", help_text="Leave it empty for no limit.")
    registered_lab = Gigabytes(
        label="For a lab that was made by open registration (GB)",
        help_text="Leave it empty to treat these labs like the others.",
    )


class LabQuotaForm(forms.Form):
    lab = forms.ModelChoiceField(Lab.objects.all())
    limit = Gigabytes()
