from itertools import count, product

from hypothesis import given
from hypothesis import strategies as st

from myocore.evaluation.benchmarks.answers import fair_key, public_trials
from myocore.recordings.dataset import Trial


@given(st.integers(1, 7), st.integers(1, 4), st.integers(1, 5), st.integers(0, 1000))
def test_the_public_part_rules_no_private_gesture_out(subjects, sessions, repetitions, first):
    labels = product(*(map(str, range(n)) for n in (subjects, sessions, 6, repetitions)))
    trials = [Trial(*own, "-".join(own), 0, 100) for own in labels]
    public = public_trials(trials, key := fair_key(trials, map(str, count(first))))
    private = [trial for trial in trials if trial not in public]
    for session in {(trial.subject, trial.session) for trial in private}:
        assert len({t.gesture for t in private if (t.subject, t.session) == session}) == 6
    lone = subjects == sessions == repetitions == 1
    assert not public if lone else 0.25 <= len(public) / len(trials) <= 0.5
    rest = [trial for trial in trials if trial.subject != "0"]
    assert public_trials(rest, key) == public & set(rest)
