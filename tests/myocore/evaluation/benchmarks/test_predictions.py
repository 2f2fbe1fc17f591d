import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import balanced_accuracy_score

from myocore import InputError
from myocore.evaluation.benchmarks.answers import Answers
from myocore.evaluation.benchmarks.predictions import MAX_FILE_BYTES, fold_scores, read_predictions

IDS, GESTURES = ["w0a", "w0b", "w0c"], ["03", "faust, größer", "open"]


def read(folder, content):
    (path := folder / "sent").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_predictions(path, "mine.csv", IDS, GESTURES).tolist()


@given(
    order=st.permutations(range(3)),
    columns=st.permutations(range(2)),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    headed=st.booleans(),
)
def test_csv_is_read_as_people_save_it(
    tmp_path_factory, order, columns, delimiter, encoding, end, headed
):
    rows = [("ID", "Label")] * headed + [(IDS[n], GESTURES[n]) for n in order]
    writer = csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator=end)
    writer.writerows([row[column] for column in columns] for row in rows)
    assert read(tmp_path_factory.getbasetemp(), text.getvalue().encode(encoding)) == [0, 1, 2]


@pytest.mark.parametrize(
    "text",
    [
        ",id,label\n0,w0a,3.0\n1,w0b,Open\n2,w0c,open\n",
        "My run\n\nid;confidence;prediction\nW0A;0,9;3\n;;\nw0b;1; open \nw0c;1;open;\n",
        "# id label\nw0a 3.000e+00\nw0b  open\nw0c open",
    ],
)
def test_what_pandas_spreadsheets_and_numpy_add_is_passed_over(tmp_path, text):
    assert read(tmp_path, text) == [0, 2, 2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (b"PK\x03\x04\x00\x00", "not plain text"),
        ("id,label\n0,open\n", "does not start with ids"),
        ("w0a\nw0b\nw0c\n", "Line 1 has an id but no label"),
        ("w0a,open\nw0b,open\n", "no row for 1 test window of 3: w0c"),
        ("w0a,open\nw0b,open\nw0a,open\n", "Lines 1 and 3 both have the id w0a"),
        ("w0a,open\nw0d,open\n", "Line 2: 'w0d' is not the id"),
        ("id,label\nw0a,opne\n", "Line 2: Unknown label 'opne'. Did you mean 'open'"),
        ("w0a,open\nw0b,\n", "Line 2: The label is missing"),
        ("w0a,3,open\n", "Several columns"),
        ("w0a,open\n" * 20_000, "20,000 lines, for 3 test windows"),
        ("w0a,open\nw0b," + "x" * 200_000, "far too long"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_a_malformed_file_is_explained(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"^mine.csv: .*{cause}"):
        read(tmp_path, content)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="the limit is 50 MB"):
        read_predictions(path, "mine.csv", IDS, GESTURES)


def test_fold_scores_agree_with_scikit_learn():
    truth, predicted, fold = np.random.default_rng(0).integers(3, size=(3, 200))
    expected = [balanced_accuracy_score(truth[fold == n], predicted[fold == n]) for n in range(3)]
    answers = Answers(np.arange(200), truth, fold)
    assert fold_scores(answers, predicted, GESTURES) == pytest.approx(expected)
