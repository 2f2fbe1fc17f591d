"""How often the tests err when nothing differs, and what the statistics of a large grid cost."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from myocore import Spec
from myocore.evaluation.scoring.metrics import MAIN
from myocore.findings.statistics.comparisons import compare, holm, sign_flip_p
from myocore.findings.statistics.experiment import Study, Tested
from myocore.findings.statistics.ranking import standings
from myocore.pipelines.naming import name_pipelines


def false_positives(experiments: int = 1000, pipelines: int = 10, subjects: int = 10) -> None:
    random, errors = np.random.default_rng(0), []
    for table in random.normal(0.7, 0.03, (experiments, pipelines, subjects)):
        p = sign_flip_p(table[0] - table[1:])
        scores = {str(name): row.tolist() for name, row in enumerate(table)}
        _, *others = standings(scores).values()
        errors.append(
            {
                "p, one pair chosen beforehand": p[0] < 0.05,
                "any Holm's p, against one chosen beforehand": holm(p).min() < 0.05,
                "any p_holm, against the first": any(c["p_holm"] < 0.05 for c in compare(scores)),
                "any p_all_pairs": any((one.p_all_pairs or 1) < 0.05 for one in others),
                "a given pipeline ruled out": sum(not o.tied_with_best for o in others) / pipelines,
            }
        )
    for name in errors[0]:
        print(f"{np.mean([one[name] for one in errors]):5.1%}  {name}")


def cost(preset: str) -> None:
    pipelines, subjects = Spec.parse({"preset": preset}).pipelines(), list("abcdefghijkl")
    random = np.random.default_rng(0)
    folds = [
        Tested(position, subject, "1", {MAIN.key: random.uniform()})
        for position in range(len(pipelines))
        for subject in subjects * 4
    ]
    names, summaries = name_pipelines(pipelines), [pipeline.summary() for pipeline in pipelines]
    started = time.process_time()
    Study(names, summaries, subjects, folds).under(MAIN)
    print(
        f"{time.process_time() - started:.2f} CPU s a metric: {len(names)} pipelines, 12 subjects"
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        false_positives()
        cost("pairing-study")
        cost("pairing-study-windows")
