import csv
import io

import pytest

from myocore.findings.tables.csv_export import as_csv
from myocore.findings.tables.latex import as_latex


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", " =1"])
def test_text_never_becomes_a_formula(text):
    written = as_csv([{text: text, "number": -0.5, "split": "a;=1"}])
    head, row = csv.reader(io.StringIO(written.removeprefix("\ufeff"), newline=""))
    assert (head[0], row[:2]) == (f"'{text}", [f"'{text}", "-0.5"])
    assert '"a;=1"' in written


def test_text_never_becomes_latex():
    rows = [
        {"a_b": r"[1] \x{&} 5%", "p": 0.0001, "none": None},
        {"a_b": "b", "p": None, "none": ""},
    ]
    lines = as_latex(rows, "$1").splitlines()
    assert lines[3:5] == [r"\begin{longtable}{lr}", r"\caption{\$1} \\"]
    assert lines[9:11] == [r"{[}1] \textbackslash{}x\{\&\} 5\% & ${<}0.001$ \\", r"b & -- \\"]


def test_a_wide_table_continues_in_parts_that_repeat_its_names():
    figures = {f"s{subject}": subject / 100 for subject in range(20)}
    written = as_latex([{"pipeline": "MAV+WL+SSC+WA > ANOVA > PCA/CATBOOST", **figures}], "")
    parts = written.split(r"\begin{longtable}")[1:]
    assert len(parts) == 3
    assert all(r"MAV+\allowbreak{}WL" in part and "p{138pt}" in part for part in parts)
    assert [written.count(f"${value:.3f}$") for value in figures.values()] == [1] * 20


def test_a_label_keeps_its_underscores_and_is_not_broken_at_them():
    fold = "trained on the session day_1, and tested on the session day_2"
    written = as_latex([{"fold": fold, "mean_rank": 1.0, "subject P_01": 0.5}], "")
    assert r"\shortstack[r]{mean\\rank} & \shortstack[r]{subject\\P\_01}" in written
    assert "p{138pt}" in written and r"day\_1, and" in written
