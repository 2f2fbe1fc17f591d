"""Each subject's map has axes of its own, so the maps stand side by side and are not pooled."""

from statistics import fmean

from myocore.findings.analyses.cohort.answers import Answers, Result, estimate, in_percent
from myocore.findings.analyses.samples import evenly

MAP_WINDOWS = 240


def _map(subject: str, panels: list[Result]) -> Result:
    points = [
        point
        for panel in panels
        for point in zip(panel["gestures"], panel["x"], panel["y"], strict=True)
    ]
    kept = evenly(sorted(points, key=lambda point: point[0]), MAP_WINDOWS)
    gestures, x, y = map(list, zip(*kept, strict=True))
    return {"subject": subject, "x": x, "y": y, "gestures": gestures}


def feature_space(answers: Answers) -> Result:
    stages = [
        {
            "name": own[0]["name"],
            "training": estimate(one["panels"][0]["nearest_centre"] for one in own),
            "held_out": estimate(
                fmean(panel["nearest_centre"] for panel in one["panels"][1:]) for one in own
            ),
        }
        for own in zip(*(result["stages"] for result in answers.results), strict=True)
    ]
    maps = [
        _map(subject, last["panels"][1:]) | {"axes": last["axes"]}
        for subject, result in answers.by_subject.items()
        for last in result["stages"][-1:]
    ]
    summary = (
        f"{answers.over}, {in_percent(stages[0]['held_out'])} of held-out windows are nearest to "
        "the training mean of their own gesture."
    )
    if steps := " → ".join(stage["name"] for stage in stages[1:]):
        summary += f" After {steps}, the share is {in_percent(stages[-1]['held_out'])}."
    return answers.answer(summary) | {"stages": stages, "maps": maps}


def tsne(answers: Answers) -> Result:
    agree = answers.mean(lambda result: result["nearest_neighbour"])
    summary = (
        f"{answers.over}, {in_percent(agree)} of held-out windows have the same gesture as their "
        "nearest training window."
    )
    return answers.answer(summary) | {
        "nearest_neighbour": agree,
        "trustworthiness": answers.mean(lambda result: result["trustworthiness"]),
        "maps": [
            _map(subject, [result["held_out"]]) | {"axes": ["t-SNE 1", "t-SNE 2"]}
            for subject, result in answers.by_subject.items()
        ],
    }
