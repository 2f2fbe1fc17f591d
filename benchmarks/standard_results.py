"""Writes docs/results.md: classic sets, the papers' methods and ours, on every standard task.

    ./run exec python benchmarks/standard_results.py [--budget SECONDS] [--estimates]

It downloads the datasets that are missing, and reuses the scores that `suite` has kept.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

import myocore
from myocore.evaluation.cache import Cache, default_folder
from myocore.evaluation.plan import plan
from myocore.findings.statistics.across_tasks import Forest, forest, rank_across
from myocore.standard.catalogue import StandardTask, latest_tasks
from myocore.standard.methods import Methods
from myocore.standard.running import by_method
from myocore.standard.shelf import Shelf

PAGE = Path(__file__).parents[1] / "docs" / "results.md"
BASELINE, CAP = "`HTD/LDA`", 2000
SLOW, UNSUITED = "slow", "–"


def pair(features: str, classifier: str, **more: Any) -> dict[str, Any]:
    return {"features": [features], "classifiers": [classifier], **more}


METHODS = {
    "`recommended`": {"preset": "recommended"},
    "`robust`": {"preset": "robust"},
    **{f"`{one}/LDA`": pair(one, "LDA") for one in ("HTD", "TDAR", "TDPSD", "LS4", "LS9", "DFTR")},
    "`HTD/MLP`": pair("HTD", "MLP"),
    "Pairing study": pair("HIST", "LDA", preset="pairing-study"),
    "SSA, LGS and ELM": pair("SSA+LGS", "ELM", preset="ssa-lgs-elm", max_train_windows=CAP),
    "Ensemble selection": pair(
        "TSBANK", "CATBOOST", preset="ensemble-selection", max_train_windows=CAP
    ),
    "FMG pipeline": pair(
        "RAW",
        "LDA",
        preset="fmg-pipeline",
        transforms=[["FDA", "PCA", "UMAP"]],
        select={"channels": ["FMG"]},
    ),
}

TEXT = Path(__file__).with_suffix(".template").read_text("utf-8")


def estimate(keys: dict[str, Any], task: StandardTask) -> float | None:
    """CPU seconds, or None if the method does not suit the task."""
    shelf = Shelf(default_folder() / "datasets", lambda stage, share: None)
    dataset = shelf.imported(task.entry, Cache(default_folder()), None).dataset
    try:
        return plan(dataset, Methods.parse(keys).after(task.filters).on(task.terms)).seconds
    except myocore.InputError as error:
        return float("inf") if error.field in ("stride_ms", "max_train_windows") else None


def table(heads: list[str], rows: list[list[str]]) -> str:
    lines = [" | ".join(cells) for cells in (heads, *rows)]
    return "\n".join(
        [f"| {lines[0]} |", "|---" * len(heads) + "|", *(f"| {x} |" for x in lines[1:])]
    )


def lead(found: Forest | None) -> str:
    if not (found and found.interval):
        return ""
    mean, low, high = (
        f"{100 * x:+.1f}".replace("-", "−") for x in (found.difference, *found.interval)
    )
    return f"{mean} ({low} to {high})"


def page(done: dict[str, dict[str, Any]], budget: int) -> str:
    """`done` has, by method and task, what `suite` gave or else the mark for its cell."""
    ran = {m: {t: r for t, r in own.items() if isinstance(r, dict)} for m, own in done.items()}
    scores = {m: {t: next(iter(by_method(r).values())) for t, r in ran[m].items()} for m in ran}
    ranking, tasks = rank_across(scores), latest_tasks()

    def cell(method: str, own: dict[str, float], task: str) -> str:
        if task not in own:
            return SLOW if done[method][task] == SLOW else UNSUITED
        best = max(one.scores.get(task, 0) for one in ranking)
        return f"**{100 * best:.1f}**" if own[task] == best else f"{100 * own[task]:.1f}"

    def ours(method: str, task: str) -> str:
        found = ran.get(f"`{method}`", {}).get(task)
        return f"{100 * found['scores'][0]['accuracy']:.1f}" if found else ""

    grid = [[o.pipeline, *(cell(o.pipeline, o.scores, t.name) for t in tasks)] for o in ranking]
    ranked = [
        [
            *(str(one.rank), one.pipeline, f"{one.mean_rank:.2f}", f"{100 * one.mean_score:.1f}"),
            lead(forest(scores, one.pipeline, BASELINE)) if one.pipeline != BASELINE else "",
        ]
        for one in ranking
        if one.mean_score
    ]
    published = [
        [
            *(f"`{task.name}`", one.method, f"{100 * one.accuracy:g}", ours(one.method, task.name)),
            f"{one.source}. {one.differs}".strip(),
        ]
        for task in tasks
        for one in task.published
    ]
    return TEXT.format(
        scores=table(["Method", *(f"`{task.name}`" for task in tasks)], grid),
        ranking=table(["Rank", "Method", "Mean rank", "Mean score", "Difference"], ranked),
        published=table(["Task", "Method", "Reported", "Here", "Source"], published),
        slow=SLOW,
        budget=budget,
        cap=CAP,
        baseline=BASELINE,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budget", type=int, default=500, help="CPU seconds for one cell")
    parser.add_argument("--estimates", action="store_true", help="print them, and run nothing")
    given, done = parser.parse_args(), {name: {} for name in METHODS}
    for name, keys in METHODS.items():
        for task in latest_tasks():
            seconds = estimate(keys, task)
            print(name, task.name, seconds and f"about {seconds:.0f} s", file=sys.stderr)
            if seconds is None or seconds > given.budget or given.estimates:
                done[name][task.name] = UNSUITED if seconds is None else SLOW
            else:
                [done[name][task.name]] = myocore.suite(keys, [task.name])["tasks"]
    if not given.estimates:
        PAGE.write_text(page(done, given.budget), "utf-8")


if __name__ == "__main__":
    main()
