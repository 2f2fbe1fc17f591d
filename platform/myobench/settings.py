"""Django's settings. All that differs between installations comes from the environment."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from myobench.infrastructure.environment import (
    bracketed,
    database_settings,
    direct_hosts,
    public_url,
    redis_url,
    silent_seconds,
    storage_settings,
)
from myobench.infrastructure.logs import logging_settings
from myobench.infrastructure.mail import email_settings
from myocore.common.trust import lab_authority
from myocore.recordings.sources import MAX_FILES

# A wrong file is refused at the start, and not when the first email is due.
lab_authority()

SECRET_KEY = os.environ.get("MYOBENCH_SECRET_KEY", "")
REDIS_URL = redis_url()
PUBLIC_URL = public_url()
"""The address that people use, where it is not the loopback one."""
DIRECT_HOSTS = direct_hosts()

DATABASES = {"default": database_settings()}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
STORAGES: dict[str, dict[str, Any]] = {
    "default": storage_settings(),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

_HOST = urlsplit(PUBLIC_URL).hostname
ALLOWED_HOSTS = [
    bracketed(one) for one in ("localhost", "127.0.0.1", "::1", _HOST, *DIRECT_HOSTS) if one
]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
ROOT_URLCONF = "myoui.urls"
INSTALLED_APPS = [
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "myobench.accounts",
    "myobench.quotas",
    "myobench.datasets",
    "myobench.experiments",
    "myobench.analyses",
    "myobench.trained",
    "myobench.erasure",
    "myobench.leaderboards",
    "myobench.suites",
    "myobench.notices",
    "myobench.operations",
    "myoui",
]
MIDDLEWARE = [
    "myobench.infrastructure.security.without_proxy",
    "myobench.infrastructure.logs.log_requests",
    "django.middleware.security.SecurityMiddleware",
    "myobench.infrastructure.security.content_security_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "myobench.infrastructure.security.page_methods",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    # These four come before the CSRF check, which reads the body of an upload.
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "myobench.quotas.gate.QuotaMiddleware",
    "myobench.api.chunked.measure_chunked_bodies",
    "myobench.api.multipart.UploadLimitMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.contrib.humanize.templatetags.humanize", "myoui.formatting"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
# Cookies are shared between ports, so other local Django sites would overwrite the usual names.
SESSION_COOKIE_NAME = "myobench_session"
CSRF_COOKIE_NAME = "myobench_csrf"
if PUBLIC_URL.startswith("https:"):
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
# With its own certificate the server has no plain port to redirect from, and HSTS would force HTTPS
# on every other port of a lab's machine too.
if PUBLIC_URL.startswith("https:") and not DIRECT_HOSTS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT, SECURE_SSL_HOST = True, urlsplit(PUBLIC_URL).netloc
    # Health checks come from beside the server, and not through the proxy.
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    # Browsers' preload lists ask for a year, so a month commits the host to nothing lasting.
    SECURE_HSTS_SECONDS = 30 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
OPEN_REGISTRATION = os.environ.get("MYOBENCH_REGISTRATION") == "open"

globals().update(email_settings(os.environ.get("MYOBENCH_SMTP_URL", "")))
EMAIL_BACKEND = "myobench.infrastructure.mail.Backend"
EMAIL_TIMEOUT = silent_seconds()
DEFAULT_FROM_EMAIL = os.environ.get("MYOBENCH_EMAIL_FROM") or f"myobench@{_HOST or 'localhost'}"

FILE_UPLOAD_HANDLERS = ["myobench.api.multipart.SpoolingHandler"]
DATA_UPLOAD_MAX_NUMBER_FILES = MAX_FILES
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

STATIC_URL = "static/"
_plotly = find_spec("plotly")
assert _plotly and _plotly.origin
STATICFILES_DIRS = [("plotly", Path(_plotly.origin).parent / "package_data")]
# Served from the installed packages, so that there is no collecting step.
WHITENOISE_USE_FINDERS = True

USE_I18N = False
TIME_ZONE = "UTC"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "myobench.api.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["myobench.api.parsers.JSONParser"],
    "DEFAULT_FILTER_BACKENDS": ["myobench.api.filters.FilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "myobench.api.pagination.Pagination",
    "DEFAULT_SCHEMA_CLASS": "myobench.api.schema.AutoSchema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "myobench.api.errors.handle",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "MyoBench",
    "DESCRIPTION": "Upload recordings, run experiments and read results. Send a token as "
    "`Authorization: Bearer TOKEN`.",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "DEFAULT_GENERATOR_CLASS": "myobench.api.schema.Generator",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}

LOGGING = logging_settings()
