from django import forms

from myobench.experiments.finding import LONGEST_REMARKS


class DescriptionForm(forms.Form):
    name = forms.CharField(max_length=200)
    tags = forms.CharField(
        required=False, help_text="Put commas between them, as in: thesis, pilot"
    )
    remarks = forms.CharField(
        label="Notes",
        required=False,
        max_length=LONGEST_REMARKS,
        widget=forms.Textarea({"rows": 6}),
        help_text="Say why you ran it and what you learned. The whole lab can search this.",
    )
