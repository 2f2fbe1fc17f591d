"""Names that are markup, formulas and LaTeX stay text in every page, figure and export."""

import csv
import html
import io
import json
import re

from myobench.analyses.reports.tables import TABLES
from myobench.analyses.services import request_analysis
from myobench.experiments.models import Experiment
from myoui.figures.analyses import SECTIONS
from support.analyses import CATBOOST
from support.lab import ENTRANT, awkward, named_experiment
from support.leaderboards import body
from support.platform import run_analyses
from support.routes import filled, permissions

WORDS = r"Subj|Sess|Gest|Chan|Renamed|Dataset|Experiment|Lab|Public|Private|Net|Method|Note"
FIGURE = re.compile(r'<script[^>]* type="application/json">(.*?)</script>', re.S)


def strings(value):
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from strings(inner)
    elif isinstance(value, str):
        yield value


def names_in(text):
    """The kinds of name that the text holds whole."""
    return set(re.findall(re.escape(awkward("@")).replace("@", rf"({WORDS})\d?"), text))


def analysis_pages(lab):
    version = Experiment.objects.get(pk=lab.ids["experiment"]).version
    keys = {"features": ["MAV+WL"], "transforms": [[{"ANOVA": {"k": 4}}]]}
    experiment = named_experiment(
        version, lab.users["owner"], classifiers=[*CATBOOST, "LDA"], **keys
    )
    asked = [
        request_analysis(
            experiment, kind, {"pipeline": 0} | ({"other": 1} if kind == "5x2cv" else {})
        )
        for kind in SECTIONS
    ]
    run_analyses()
    return [f"/analyses/{one.pk}/" for one in asked]


def test_pages_figures_and_exports(full_lab, pages, api, subtests):
    # Until then a leaderboard draws no chart.
    pages.post(f"/leaderboards/{full_lab.ids['public']}/end-round/")
    paths = [
        filled(path, full_lab.ids)
        for path, rules in permissions().items()
        if "owner" in rules.get("GET", ())
        and not path.startswith("/api/")
        and set(re.findall("{(.*?)}", path)) <= set(full_lab.ids)
    ]
    in_pages, in_figures = set(), set()
    for path in (*paths, *analysis_pages(full_lab)):
        text = pages.get(path, follow=True).text
        labels = "\n".join(strings([json.loads(one) for one in FIGURE.findall(text)]))
        text = FIGURE.sub("", text)
        with subtests.test(path):
            assert not re.findall(r""".{0,40}(?:<sub>|1"'>|&amp;lt;sub).{0,20}""", text)
            assert not re.findall(r".{0,40}(?:<sub>|&amp;lt;|\\input{x}\$|\$%{y}).{0,20}", labels)
        in_pages |= names_in(html.unescape(text))
        in_figures |= names_in(html.unescape(labels))
    assert in_pages == set(WORDS.split("|"))
    assert in_figures >= {"Subj", "Sess", "Gest", "Renamed", "Chan", "Experiment", "Net"}

    tables = [f"/api/v1/experiments/{full_lab.ids['experiment']}/tables/{one}" for one in TABLES]
    board = f"/api/v1/leaderboards/{full_lab.ids['public']}/"
    of_windows = [
        filled(f"/api/v1/{path}", full_lab.ids)
        for path in (
            "experiments/{experiment}/pipelines/0/predictions.csv",
            "feature-tables/{feature_table}/file/",
            "predictions/{prediction}/file/",
        )
    ]
    cells = [
        cell
        for path in (*(f"{table}.csv" for table in tables), f"{board}csv/", *of_windows)
        for row in csv.reader(io.StringIO(saved(api, path)))
        for cell in row
    ]
    assert [cell for cell in cells if re.match(r"[=+@]|-(?!\d)", cell)] == []
    assert f"'{ENTRANT}" in cells
    assert names_in("\n".join(cells)) == {"Subj", "Sess", "Gest", "Chan", "Net", "Method"}

    latex = "".join(saved(api, f"{table}.tex") for table in tables)
    assert not re.findall(r".{0,40}(?:\\input|<sub|{x}|{y}|\$%).{0,20}", latex)
    for word in ("Subj1", "Sess2", "Gest1", "Experiment"):
        typeset = rf"{word}\textless{{}}/sub\textgreater{{}}\textbackslash{{}}input\{{x\}}\$\%"
        assert typeset in latex.replace(r"\allowbreak{}", "")

    folds = json.loads(saved(api, f"{tables[2]}.json"))
    assert names_in("\n".join(strings(folds))) == {"Subj", "Sess", "Experiment"}
    layout = f"/api/v1/datasets/{full_lab.ids['dataset']}/versions/1/layout/"
    assert "subject_from" in saved(api, layout)
    assert api.get(f"{board}export/").json()["leaderboard"]["lab"] == awkward("Lab")


def saved(api, path):
    response = api.get(path, headers={"Accept": "text/csv"} if "csv" in path else {})
    assert response.status_code == 200, path
    assert re.fullmatch(r'attachment; filename="[\w.-]+"', response["Content-Disposition"])
    return body(response).decode().removeprefix("\ufeff")
