"""Logs: problems alone as text, or a line of JSON for each problem, request and job event."""

import json
import logging
import os
import socket
import time
from datetime import UTC, datetime
from typing import Any

from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse

from myobench.infrastructure.environment import WORKER_NAME
from myobench.infrastructure.outages import OneLineForAnOutage
from myobench.infrastructure.security import View
from myocore.common.errors import unknown

events = logging.getLogger("myobench.events")


def logging_settings() -> dict[str, Any]:
    formatters: dict[str, Any] = {
        "text": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
        "json": {"()": JsonLines},
    }
    if (style := os.environ.get("MYOBENCH_LOG_FORMAT") or "text") not in formatters:
        raise unknown("MYOBENCH_LOG_FORMAT", style, formatters)
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": formatters,
        "filters": {"outages": {"()": OneLineForAnOutage}},
        "handlers": {
            "stderr": {"class": "logging.StreamHandler", "formatter": style, "filters": ["outages"]}
        },
        "root": {"handlers": ["stderr"], "level": "WARNING"},
        "loggers": {
            "django.request": {"level": "ERROR"},
            "gunicorn.error": {"handlers": [], "propagate": True},
            events.name: {"level": "INFO" if style == "json" else "WARNING"},
        },
    }


def wants_events() -> bool:
    return events.isEnabledFor(logging.INFO)


def event(name: str, message: str, **facts: object) -> None:
    events.info("%s", message, extra={"facts": {"event": name, **facts}})


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            "host": socket.gethostname(),
            "pid": record.process,
            **getattr(record, "facts", {}),
        }
        if worker := os.environ.get(WORKER_NAME):
            line["worker"] = worker
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


def log_requests(get_response: View) -> View:
    if not wants_events():
        raise MiddlewareNotUsed

    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.monotonic()
        response = get_response(request)
        match = request.resolver_match
        # The route's name, as a path can hold the secret of an invitation or a password link.
        if (route := match.view_name if match else None) != "healthz":
            event(
                "request",
                f"{request.method} {route or '-'} {response.status_code}",
                method=request.method,
                route=route,
                status=response.status_code,
                seconds=round(time.monotonic() - started, 4),
            )
        return response

    return middleware
