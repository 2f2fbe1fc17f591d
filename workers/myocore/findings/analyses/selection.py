"""How often each column was selected, from the folds that the experiment already ran."""

from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import median_low
from typing import Any

from myocore.common.ordering import distinct
from myocore.common.wording import count, listing
from myocore.findings.analyses.column_origins import groups, origins
from myocore.findings.analyses.target import Target

MOST_COLUMNS = 1000


def selection_counts(
    target: Target, kept: Mapping[tuple[str, str], Sequence[str]]
) -> dict[str, Any]:
    """`kept` has the selected columns by subject and fold."""
    times = Counter(name for names in kept.values() for name in dict.fromkeys(names))
    names, subjects = list(times), distinct(subject for subject, _ in kept)
    known = origins(target.pipeline.features, target.framing)
    offered = groups(list(known), known, target.framing.channels)
    grouped = {
        key: [
            {
                "name": name,
                "mean": sum(times[names[place]] for place in places) / len(kept),
                "offered": len(offered[key][name]),
            }
            for name, places in members.items()
        ]
        for key, members in groups(names, known, target.framing.channels).items()
    }
    always = sum(number == len(kept) for number in times.values())
    usual = median_low(map(len, kept.values()))
    top, most = times.most_common(1)[0]
    summary = f"A typical fold kept {count(usual, 'column')}"
    if len(kept) == 1:
        summary += ". One fold is not enough to show how stable that choice is."
    elif always:
        summary += (
            f". All {len(kept)} folds agreed on {always:,} of the {len(times):,} columns that were "
            "kept at least once."
        )
    else:
        summary += (
            f". No column was kept by every fold. “{top}” was kept most often, by {most} of "
            f"{len(kept)} folds."
        )
    notes = []
    if not grouped["families"]:
        notes.append(
            "Selection follows a projection, so its columns belong to no channel or family."
        )
    if len(kept) > len(subjects):
        notes.append(
            "A subject's folds share most or all of their training trials, so their agreement "
            "overstates how stable the choice is."
        )
    return {
        "summary": summary,
        "covers": (
            f"{'Subjects' if subjects[1:] else 'Subject'} {listing(subjects, 8)}, "
            f"{count(len(kept), 'fold')} in all."
        ),
        "subjects": subjects,
        "folds": distinct(fold for _, fold in kept),
        "notes": notes,
        "columns": [
            {"name": name, "folds": number, "share": number / len(kept)}
            for name, number in times.most_common(MOST_COLUMNS)
        ],
        **{key: sorted(rows, key=lambda row: -row["mean"]) for key, rows in grouped.items()},
    }
