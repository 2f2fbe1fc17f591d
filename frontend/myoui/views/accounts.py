"""Getting in, and one's own account."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import Resolver404, resolve, reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from myobench.accounts import services
from myobench.accounts.invitations import accept_invitation, has_operator, invitation_for
from myobench.accounts.labs import labs_of
from myobench.accounts.models import User
from myobench.accounts.throttle import remember_browser
from myobench.leaderboards.models import Benchmark
from myobench.quotas.limits import mark_registered
from myoui.forms import accounts as forms
from myoui.views.access import signed_in


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"
    form_class = forms.SignInForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            may_register=settings.OPEN_REGISTRATION,
            entering=self.get_redirect_url().endswith("/predictions/"),
            contact=self._contact(),
            unclaimed=not has_operator(),
            **kwargs,
        )

    def _contact(self) -> str:
        """Of the published benchmark that the visitor wants to enter."""
        try:
            wanted = resolve(self.get_redirect_url())
        except Resolver404:
            return ""
        if wanted.url_name != "leaderboard-predictions":
            return ""
        found = Benchmark.readable_by(self.request.user).filter(pk=wanted.kwargs["pk"]).first()
        return found.contact if found else ""

    def get_default_redirect_url(self) -> str:
        only_enters = signed_in(self.request).only_enters
        return reverse("leaderboards") if only_enters else super().get_default_redirect_url()

    def form_valid(self, form: Any) -> HttpResponse:
        return remember_browser(super().form_valid(form), form.get_user())


def welcome(request: HttpRequest, user: User, start: str = "home") -> HttpResponse:
    """Sign a new user in."""
    login(request, user)
    wanted = request.GET.get("next", "")
    ours = url_has_allowed_host_and_scheme(wanted, None) and wanted.startswith("/")
    return remember_browser(redirect(wanted if ours else start), user)


@login_not_required
def register(request: HttpRequest) -> HttpResponse:
    if not settings.OPEN_REGISTRATION:
        raise PermissionDenied("Registration is closed. Ask an owner of your lab to invite you.")
    form = forms.JoinForm(request.POST or None)
    if forms.passes_throttle(request, form):
        with transaction.atomic():
            services.register(user := form.save(commit=False))
            mark_registered(user)
        return welcome(request, user)
    return render(request, "accounts/join.html", {"form": form})


@login_not_required
def join(request: HttpRequest, secret: str) -> HttpResponse:
    if (invitation := invitation_for(secret)) is None:
        return render(request, "accounts/spent_link.html", status=404)
    if request.user.is_authenticated:
        if request.method == "POST":
            accept_invitation(invitation, signed_in(request))
            return redirect(invitation.lab)
        inside = labs_of(request.user).filter(pk=invitation.lab_id).exists()
        return render(request, "accounts/accept.html", {"invitation": invitation, "inside": inside})
    form = forms.JoinForm(request.POST or None)
    if form.is_valid():
        accept_invitation(invitation, user := form.save(commit=False))
        return welcome(request, user)
    return render(request, "accounts/join.html", {"form": form, "invitation": invitation})


def account(request: HttpRequest) -> HttpResponse:
    user, sent = signed_in(request), request.POST
    password = forms.ChangePasswordForm(user, sent if "new_password1" in sent else None)
    email = forms.EmailForm(user, sent if "email" in sent else None)
    if password.is_valid():
        update_session_auth_hash(request, password.save())
        messages.success(request, "Your password was changed, and other browsers are signed out.")
    elif email.is_valid():
        user.email = email.cleaned_data["email"]
        user.save(update_fields=["email"])
        messages.success(request, "Your email address was saved.")
    else:
        context = {"password": password, "email": email if settings.EMAIL_HOST else None}
        return render(request, "accounts/account.html", context)
    return redirect("account")


@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    user, form, secret = signed_in(request), forms.TokenForm(request.POST or None), None
    if form.is_valid():
        secret, form = services.issue_token(user, form.cleaned_data["name"]), forms.TokenForm()
    context = {"form": form, "secret": secret, "tokens": user.tokens.order_by("-created_at")}
    return render(request, "accounts/tokens.html", context)


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(signed_in(request).tokens, pk=pk)
    token.delete()
    messages.success(request, f"The token “{token.name}” no longer works.")
    return redirect("tokens")
