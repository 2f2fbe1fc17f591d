import re

from hypothesis import given
from hypothesis import strategies as st

from myocore.evaluation.scoring.metrics import MAIN, METRICS
from myocore.findings.tables.latex_ranking import MOST_IN_A_FLOAT, ranking_latex
from myocore.findings.tables.latex_text import caption_line, escaped

FIRST = {"rank": 1, "pipeline": "A_1 & 5%", MAIN.key: 0.8571, "sd": 0.104, "ruled_out": False}
FIRST |= {"ci_low": 0.748, "ci_high": 0.966, "gap_low": 0.0, "gap_high": 0.053}
SECOND = FIRST | {"rank": 2, "pipeline": "B", "gap_low": 0.0003, "ruled_out": True}
NO_SPREAD = dict.fromkeys(("sd", "ci_low", "ci_high", "gap_low", "gap_high", "ruled_out"))


def test_the_ranking_is_one_table_in_per_cent():
    latex = ranking_latex([FIRST, SECOND, FIRST | {"rank": None}], MAIN, "Ours.")
    assert re.findall(r"\\begin{(\w+)}", latex) == ["table", "tabular"]
    assert [line for line in latex.splitlines() if line.endswith(r"\\")] == [
        r" & & \multicolumn{3}{c}{Balanced accuracy (\%)} & Gap to best \\",
        r"Rank & Pipeline & Mean & SD & 95\% CI & 95\% CI \\",
        r"1 & A\_\allowbreak{}1 \& 5\% & \textbf{85.7} & 10.4 & [74.8, 96.6] & [0.0, 5.3] \\",
        r"2 & B & 85.7 & 10.4 & [74.8, 96.6] & [0.03, 5.3] \\",
    ]
    assert "every subject (1) are left out" in latex


def test_one_subject_gets_no_intervals_and_a_coefficient_no_per_cent():
    latex = ranking_latex([SECOND | NO_SPREAD | {"mcc": -0.25}], METRICS["mcc"], "Ours.")
    assert "Rank & Pipeline & MCC \\\\\n\\midrule\n2 & B & $-$0.250 \\\\" in latex
    assert "CI" not in latex


def test_a_long_ranking_runs_over_pages_and_wraps_long_names():
    long = SECOND | {"pipeline": "LOGCOV+ENVCOV+LOGAMP/SLDA [scale none]"}
    latex = ranking_latex([FIRST, *[long] * MOST_IN_A_FLOAT], MAIN, "Ours.")
    assert re.findall(r"\\begin{(\w+)}", latex) == ["longtable"]
    assert "p{152pt}" in latex and latex.count("Rank & Pipeline") == 2


def test_a_letter_that_pdflatex_lacks_has_a_stand_in():
    letters = re.findall(r"\\myobenchletter{(.)}{(\w+)}{(.*?)}", escaped("é Щ ά ệ 手"))
    assert letters == [
        ("Щ", "T2A", "Shch"),
        ("ά", "LGR", r"$\alpha$"),
        ("ệ", "T1", "e"),
        ("手", "T1", r"\allowbreak[U+624B]"),
    ]
    assert caption_line("Я").startswith(r"\caption[{{Ya}}]{\myobenchletter")
    assert r"\providecommand{\myobenchletter}" in ranking_latex([FIRST], MAIN, "Я")
    assert "myobenchletter" not in ranking_latex([FIRST], MAIN, "é")


@given(st.text())
def test_no_text_leaves_a_special_character_or_an_open_brace(text):
    bare = re.sub(r"\\[&%$#_{}]|\$(\\\w+|-)\$", "", escaped(text))
    assert not set(bare) & set("&%$#_~^\n\0") and bare.count("{") == bare.count("}")
