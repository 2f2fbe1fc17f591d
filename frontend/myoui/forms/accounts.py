from typing import Any

from django import forms
from django.contrib.auth import forms as auth
from django.http import HttpRequest

from myobench.accounts import throttle
from myobench.accounts.invitations import DEFAULT_DAYS, MAX_DAYS
from myobench.accounts.models import Role, User

_PASSWORD_HINT = "Use at least eight characters, and avoid common passwords."


class SignInForm(auth.AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        assert self.request is not None
        limits = throttle.sign_in_limits(self.request, self.cleaned_data["username"])
        throttle.spend(limits)
        cleaned = super().clean()
        throttle.refund(limits)
        return cleaned


class JoinForm(auth.UserCreationForm):
    class Meta:
        model = User
        fields = ["username"]
        help_texts = {"username": ""}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text = _PASSWORD_HINT
        self.fields["password2"].help_text = ""


class NewPasswordForm(auth.SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = _PASSWORD_HINT
        self.fields["new_password2"].help_text = ""


class ConfirmedForm(forms.Form):
    """Asks for the password, so that a browser left open does not give the account away."""

    current = forms.CharField(
        label="Current password",
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )
    user: Any

    def clean_current(self) -> str:
        throttle.spend(limits := {f"confirm {self.user.pk}": throttle.PER_NAME})
        if not self.user.check_password(self.cleaned_data["current"]):
            raise forms.ValidationError("This is not your password.")
        throttle.refund(limits)
        return ""


class ChangePasswordForm(NewPasswordForm, ConfirmedForm):
    field_order = ["current"]


class EmailForm(ConfirmedForm):
    email = forms.EmailField(required=False, max_length=254, label="Email address")
    field_order = ["email"]

    def __init__(self, user: User, data: Any) -> None:
        super().__init__(data, initial={"email": user.email}, auto_id="email_%s")
        self.user = user


class ForgottenForm(forms.Form):
    email = forms.EmailField(max_length=254, label="Email address")


def passes_throttle(request: HttpRequest, form: forms.BaseForm, **more: int) -> bool:
    """Whether a form that anyone can send is valid, and has not been sent too often."""
    if form.is_valid():
        try:
            throttle.spend({f"{request.path} {throttle.address(request)}": 10, **more})
        except forms.ValidationError as error:
            form.add_error(None, error)
    return form.is_valid()


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, label="What is the token for?")


class LabNameForm(forms.Form):
    name = forms.CharField(max_length=200, label="The lab's name")


class RoleForm(forms.Form):
    role = forms.ChoiceField(choices=Role.choices, initial=Role.MEMBER)


class LinkForm(forms.Form):
    note = forms.CharField(max_length=100, required=False, label="Who is it for? (optional)")
    days = forms.IntegerField(
        min_value=1, max_value=MAX_DAYS, initial=DEFAULT_DAYS, label="Days until it expires"
    )


class InvitationForm(LinkForm, RoleForm):
    field_order = ["note"]
