"""An analysis of all subjects is an analysis of each of them, and one more job that pools those.

So each subject has a time limit and a failure of their own, the workers share the subjects, and
an answer that is already stored is used as it is.
"""

from collections.abc import Callable
from pkgutil import resolve_name

from django.db.models import QuerySet

from myobench.analyses.models import ALL_SUBJECTS, Analysis
from myobench.analyses.registry import Answer, kind_named
from myobench.analyses.targets import Parameters, shared_subjects
from myobench.infrastructure.jobs.models import ACTIVE, Status
from myocore.common.errors import InputError
from myocore.common.ordering import distinct


def question(parameters: Parameters) -> Parameters:
    """What is asked, whoever it is asked of."""
    return {key: value for key, value in parameters.items() if key not in ("subject", ALL_SUBJECTS)}


def alike(analysis: Analysis) -> QuerySet[Analysis]:
    """The same question, of any subject or of all."""
    own = Analysis.objects.filter(experiment=analysis.experiment_id, kind=analysis.kind)
    return own.filter(parameters__contains=question(analysis.parameters))


def members(cohort: Analysis) -> QuerySet[Analysis]:
    return alike(cohort).exclude(parameters__has_key=ALL_SUBJECTS)


def waiting_cohorts() -> QuerySet[Analysis]:
    return Analysis.objects.filter(status__in=ACTIVE, parameters__has_key=ALL_SUBJECTS)


def lacks_pooled_key(member: Analysis) -> bool:
    """Whether it was stored before its kind kept all that pooling needs."""
    key = kind_named(member.kind).pooled_key
    return bool(key and member.result and key not in member.result)


def report_progress(member: Analysis) -> None:
    for cohort in alike(member) & waiting_cohorts():
        shares = [
            share if status in ACTIVE else 1
            for status, share in members(cohort).values_list("status", "progress")
        ]
        done = min(sum(shares) / max(1, len(shares)), 0.99)
        waiting_cohorts().filter(pk=cohort.pk).update(progress=done)


def pooled(cohort: Analysis) -> Answer:
    """Raises InputError if no subject has an answer."""
    from myocore.findings.analyses.cohort.answers import Answers

    own = {one.parameters["subject"]: one for one in members(cohort)}
    scored = shared_subjects(cohort.experiment, cohort.parameters)
    answers, listed, left_out = {}, [], []
    for subject in distinct(cohort.experiment.subjects):
        one = own.get(subject) if subject in scored else None
        about = {"subject": subject, "analysis": one and str(one.pk)}
        if one is None:
            left_out.append(about | {"error": "The experiment has no score for this subject."})
        elif one.status == Status.DONE and one.result:
            answers[subject] = one.result
            listed.append(about | {"summary": one.result["summary"]})
        else:
            left_out.append(about | {"error": one.error or "Its answer is being computed again."})
    if not answers:
        first = next(one for one in left_out if one["analysis"])
        raise InputError(
            f"No subject could be analysed. Subject {first['subject']}: {first['error']}"
        )
    pool: Callable[[Answers], Answer] = resolve_name(kind_named(cohort.kind).pool)
    return pool(Answers(answers)) | {"by_subject": listed, "left_out": left_out}
