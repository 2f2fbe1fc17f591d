"""Every route and method, in every role, against permissions.txt."""

import json
import re
from collections import defaultdict
from itertools import product
from urllib.parse import urlsplit
from uuid import uuid4

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.urls import get_resolver, resolve

from myobench.accounts.models import Membership, Token
from myobench.infrastructure.security import HEADER
from support.importing import stored
from support.leaderboards import body
from support.routes import ROLES, bodies, filled, further_ids, permissions

METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
INSIDERS = {"viewer", "member", "owner"}
PRIVATE_WORDS = ("Subj", "Sess", "Chan", "File", "Dataset", "Experiment", "Private", "Note")
WRITE = re.compile(r"INSERT|UPDATE|DELETE")
# Reading may write a session, when a token was last used, where the import guide stands, that a
# notice has been seen, and the index of recordings.
BY_THE_WAY = re.compile(
    r'"django_session"|"datasets_inquiry"|SET "(last_used_at|choices)" =|"notices_watch"'
    r'|"datasets_inventory"|SET "marks" ='
)


def routes(patterns, prefix=""):
    for one in patterns:
        route = prefix + str(one.pattern).removeprefix("^")
        yield from routes(one.url_patterns, route) if hasattr(one, "url_patterns") else [route]


def route_of(path):
    path = re.sub(r"{(subject|recording|invitation|colleague|own_|lab_type)\w*}", "1", path)
    path = re.sub(r"{\w*reset}", "user/token", path).format_map(defaultdict(uuid4))
    return resolve(urlsplit(path).path).route


def test_every_route_is_in_the_table():
    missing = set(routes(get_resolver().url_patterns)) - set(map(route_of, permissions()))
    assert not missing, "say in tests/permissions.txt who may use these"


def encoded(path, fields):
    if "file" in fields:
        fields = fields | {"file": SimpleUploadedFile("a.csv", fields["file"].encode())}
    elif path.startswith("/api/"):
        return json.dumps(fields), "application/json"
    return encode_multipart(BOUNDARY, fields), MULTIPART_CONTENT


class Person:
    """Uses a browser's session for pages, and a token for the API."""

    def __init__(self, lab, role, ids):
        self.client, self.cookies, self.headers = Client(raise_request_exception=False), {}, {}
        own = Membership.objects.filter(lab=ids["lab"], user=lab.users.get(role)).first()
        self.ids = ids | {"own_token": 1, "own_membership": own.pk if own else ids["colleague"]}
        if role != "visitor":
            self.cookies, token = lab.cookies(role), lab.token(role)
            self.headers = {"Authorization": f"Bearer {token}"}
            self.ids["own_token"] = Token.matching(token).get().pk

    def ask(self, method, path, fields):
        """The response, and whether the request wrote anything. The database is rolled back."""
        queries = []

        def note(execute, sql, *more):
            queries.append(sql)
            return execute(sql, *more)

        api = path.startswith("/api/")
        self.client.cookies.clear()
        self.client.cookies.load({} if api else self.cookies)
        with transaction.atomic():
            with connection.execute_wrapper(note):
                response = self.client.generic(
                    method,
                    filled(path, self.ids),
                    *(encoded(path, fields) if method not in ("GET", "HEAD") else ()),
                    headers=self.headers if api else {},
                )
            transaction.set_rollback(True)
        return response, any(WRITE.match(sql) and not BY_THE_WAY.search(sql) for sql in queries)


def got_in(path, response):
    to_sign_in = response.get("Location", "").startswith(("/sign-in/", "/admin/login/"))
    if path in ("/sign-out/", "/admin/logout/"):
        return "myobench_session" in response.cookies
    if path == "/healthz":
        return response.status_code == 503  # No worker runs here.
    return response.status_code < 400 and not to_sign_in


class Walk:
    def __init__(self, lab, files):
        self.stored = {path: path.read_bytes() for path in stored(files)}
        ids = further_ids(lab)
        self.people, self.bodies = (
            {role: Person(lab, role, ids) for role in ROLES},
            bodies(lab, ids),
        )
        hidden = [f"sub.{{1,8}}{word}" for word in PRIVATE_WORDS]
        hidden += [
            ids[name]
            for name in ("dataset", "experiment", "upload", "analysis", "private", "model")
        ]
        self.private, self.faults = re.compile("|".join(hidden).encode()), []

    def check(self, path, method, role, must=False, may=False):
        """`must` is for those whom a row allows, and `may` for those who get in or not."""
        person = self.people[role]
        response, wrote = person.ask(method, path, self.bodies.get(path, {}))
        for file in self.stored if wrote else ():
            if not file.exists():
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(self.stored[file])
        inside, status = got_in(path, response), response.status_code
        shown = body(response).replace(filled(path, person.ids).encode(), b"")
        faults = {
            "is refused": must and not inside,
            "gets in": inside and not (must or may),
            "gets a server error": status >= 500 and not inside,
            "changes something": wrote and not (must and method != "GET"),
            "sees the lab's data": role not in INSIDERS and self.private.search(shown),
            "has no content security policy": "script-src 'self'" not in response.get(HEADER, ""),
        }
        self.faults += [f"{method} {path}: {role} {f} ({status})" for f in faults if faults[f]]
        return status

    def check_unlisted(self, path, method, readers):
        """It does not exist, or else it is taken for a GET. HEAD always is, so readers skip it."""
        first = "operator" if readers == {"operator"} or "admin" in path else "owner"
        for role in dict.fromkeys([first, *ROLES]):
            if method == "HEAD" and role in readers:
                continue
            if self.check(path, method, role, may=role in readers) == 405 and role == first:
                return


def test_each_role_may_do_what_the_table_says_and_no_more(full_lab, files):
    walk, table = Walk(full_lab, files), permissions()
    by_route = defaultdict(list)
    for path, rules in table.items():
        by_route[route_of(path)].append(path)
        for (method, allowed), role in product(rules.items(), ROLES):
            walk.check(path, method, role, must=role in allowed)
    for paths in by_route.values():
        for method in METHODS:
            if not any(method in table[path] for path in paths):
                walk.check_unlisted(paths[0], method, table[paths[0]].get("GET", set()))
    assert not walk.faults, "\n".join(walk.faults)
