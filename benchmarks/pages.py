"""Pages over a million stored fold scores, and a public leaderboard under load.

    ./run exec python benchmarks/pages.py

One small experiment is really run. The large ones are planned for real, but their scores are made
up and written by SQL, since fitting them would take hours. A worker computes their statistics.
"""

import http.client
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from uuid import uuid4

import numpy as np
from serving import serving

from myobench.embedded.backend import backend
from myocore import Spec
from myocore.recordings.simulation import Simulation

COHORT = Simulation("EMG", 200, 12, 2, tuple("abcdefghijklmnop"), repetitions=5, seconds=2.2)
GRID = {"preset": "pairing-study", "trim_ms": 0}
SWEEP = {"preset": "pairing-study-windows", "trim_ms": 0}
REQUESTS, VISITORS, LOAD_SECONDS, LISTED = 60, 8, 10, 500
LISTS = {
    "The start page": "/",
    "The list": "/experiments/",
    "A search": "/experiments/?search=RUN+42",
    "By tag and author": "/experiments/?tag=week+3&author=member-2",
    "Sorted by best score": "/experiments/?sort=-best",
    "The list over REST": "/api/v1/experiments/",
}

_FOLDS = """
    INSERT INTO experiments_foldresult (result_id, fold, session, balanced_accuracy, accuracy,
        confusion, metrics, fit_seconds, timing, chosen, selected, notes, error, cache_key,
        predictions, conditions, curve)
    SELECT r.id, f.fold, f.session, f.balanced_accuracy * (0.7 + 0.3 * random()), f.accuracy,
        f.confusion, f.metrics, f.fit_seconds, f.timing, f.chosen, f.selected, f.notes, '',
        md5(random()::text), f.predictions, f.conditions, f.curve
    FROM experiments_pipeline p
    JOIN experiments_result r ON r.pipeline_id = p.id
    JOIN experiments_result real ON real.subject_id = r.subject_id AND real.pipeline_id = %(real)s
    JOIN experiments_foldresult f ON f.result_id = real.id
    WHERE p.experiment_id = %(experiment)s
"""
_RESULTS = """
    UPDATE experiments_result r SET fit_seconds = 0.01, (score, so_far) = (
        SELECT avg(balanced_accuracy), avg(balanced_accuracy)
        FROM experiments_foldresult WHERE result_id = r.id
    ) FROM experiments_pipeline p WHERE r.pipeline_id = p.id AND p.experiment_id = %(experiment)s
"""


def made_up(real: Any, keys: dict[str, Any]) -> Any:
    from django.db import connection, transaction

    from myobench.experiments.services import start_experiment
    from myobench.experiments.totals import recount

    with transaction.atomic(), connection.cursor() as cursor:
        experiment = start_experiment(real.version, Spec.parse(keys), "Made-up scores")
        experiment.units.all().delete()
        pipeline = real.pipelines.get()
        experiment.pipelines.update(timing=pipeline.timing, response_ms=pipeline.response_ms)
        for statement in (_FOLDS, "ANALYZE", _RESULTS):
            cursor.execute(statement, {"real": pipeline.pk, "experiment": experiment.pk})
        recount(experiment)
        experiment.save()
    return experiment


def get(connection: http.client.HTTPConnection, path: str, cookie: str = "") -> float:
    started = time.perf_counter()
    connection.request("GET", path, headers={"Cookie": cookie})
    (response := connection.getresponse()).read()
    assert response.status == 200, path
    return 1000 * (time.perf_counter() - started)


def pages_of(experiment: Any, other: Any) -> Iterator[tuple[str, str]]:
    from myoui.views.tabs import TABS

    yield "Ranking", (home := experiment.get_absolute_url())
    yield from ((title, f"{home}{tab}/?other={other.pk}") for tab, (title, _) in TABS.items())
    yield "A pipeline", f"{home}pipelines/0/"
    yield "A subject", f"{home}subjects/{experiment.version.dataset.subjects.first().pk}/"
    yield "Two pipelines compared", f"/compare/?pipeline={experiment.pk}&pipeline={other.pk}"


def fill_list(real: Any) -> None:
    """Up to 500 experiments by five people, each with the 120 pipelines of a grid."""
    from myobench.accounts.models import Membership, User
    from myobench.experiments.models import Experiment, Pipeline

    def copy(row: Any, **changes: Any) -> Any:
        own = {field.attname: getattr(row, field.attname) for field in row._meta.fields}
        return type(row)(**own | changes)

    people = [User.objects.create_user(f"member-{number}") for number in range(5)]
    for person in people:
        Membership.objects.create(lab=real.version.dataset.lab, user=person, role="member")
    pipelines = list(real.pipelines.all())
    for n in range(Experiment.objects.count(), LISTED):
        words = {"name": f"Run {n}", "tags": [f"week {n % 7}"], "created_by_id": people[n % 5].pk}
        [made] = Experiment.objects.bulk_create([copy(real, id=uuid4(), **words)])
        Pipeline.objects.bulk_create(copy(p, id=None, experiment_id=made.pk) for p in pipelines)


def time_lists(host: str, cookie: str) -> None:
    print(f"\n| Of {LISTED} experiments | 95th percentile |\n|---|---|")
    for title, path in LISTS.items():
        outside = http.client.HTTPConnection(host)
        times = [get(outside, path, cookie) for _ in range(REQUESTS)]
        print(f"| {title} | {np.percentile(times, 95):.0f} ms |", flush=True)


def time_pages(host: str, user: Any, experiments: list[Any]) -> None:
    from django.test import Client

    (inside := Client(SERVER_NAME="localhost")).force_login(user)
    cookie = "; ".join(f"{name}={morsel.value}" for name, morsel in inside.cookies.items())
    sizes = " | ".join(f"{one.pipelines.count():,} pipelines" for one in experiments)
    print(f"| Page: median (95th percentile) | {sizes} |\n|---|---|---|")
    for row in zip(*map(pages_of, experiments, experiments[::-1]), strict=True):
        cells = []
        for _, path in row:
            outside = http.client.HTTPConnection(host)
            times = [get(outside, path, cookie) for _ in range(REQUESTS)]
            cells.append(f"{np.median(times):.0f} ms ({np.percentile(times, 95):.0f})")
        print(f"| {row[0][0]} | {' | '.join(cells)} |", flush=True)
    time_lists(host, cookie)


def load_leaderboard(host: str, experiment: Any) -> None:
    from myobench.leaderboards.benchmarks import create_benchmark
    from myobench.leaderboards.entries import collect_scores, enter_pipelines
    from myobench.leaderboards.models import Benchmark
    from myocore.evaluation.benchmarks.terms import Terms

    board = create_benchmark(experiment.version, Terms.of(experiment.spec), name="Made-up scores")
    enter_pipelines(board, experiment, None)
    collect_scores()
    Benchmark.objects.update(published_at=board.created_at)
    end = time.monotonic() + LOAD_SECONDS

    def visit(_: int) -> list[float]:
        connection, times = http.client.HTTPConnection(host), []
        while time.monotonic() < end:
            times.append(get(connection, board.get_absolute_url()))
        return times

    with ThreadPoolExecutor(VISITORS) as pool:
        times = np.concatenate(list(pool.map(visit, range(VISITORS))))
    print(
        f"\nA public leaderboard of {board.entries.exclude(rank=None).count()} ranked entries, "
        f"{VISITORS} visitors at once: {len(times) / LOAD_SECONDS:.0f} requests a second, "
        f"{np.percentile(times, 95):.0f} ms at the 95th percentile"
    )


def main() -> None:
    with serving() as server, backend(server.folder):
        from django.db import connection

        from myobench.analyses.services import request_analysis
        from myobench.experiments.models import Experiment, FoldResult

        client, host = server.client(), urlsplit(server.url).netloc
        packed = COHORT.write_zip(Path(server.folder, "simulated.zip"))
        dataset = client.upload(packed, COHORT.layout)["dataset"]
        client.results(
            client.start(dataset, GRID | {"features": ["MAV"], "classifiers": ["LDA"]})["id"]
        )
        real = Experiment.objects.get()
        shown = [made_up(real, GRID), made_up(real, SWEEP)]
        while FoldResult.objects.count() < 10**6:
            made_up(real, SWEEP)
        for experiment in shown:
            started = time.monotonic()
            done = client.wait(f"analyses/{request_analysis(experiment, 'statistics').pk}/")
            print(f"Statistics: {done['status']} after {time.monotonic() - started:.0f} s")
        print(f"{FoldResult.objects.count():,} fold scores are stored\n", flush=True)
        fill_list(shown[0])
        # Or PostgreSQL would tidy up after the million new rows while the pages are being timed.
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")
            cursor.execute("CHECKPOINT")
        time_pages(host, real.created_by, shown)
        load_leaderboard(host, shown[0])


if __name__ == "__main__":
    main()
