from collections.abc import Mapping

from myocore.common.ordering import distinct
from myocore.evaluation.scoring.confusion import REJECTED, Confusion
from myoui.figures import (
    Figure,
    downward_axis,
    figure,
    heatmap_trace,
    label_length,
    labelled_axis,
    text,
)


def confusion_figure(counts: Confusion, names: Mapping[str, str]) -> Figure:
    """Each row shows how the test windows of one gesture were classified, in per cent."""
    said = {guess for row in counts.values() for guess in row}
    gestures = distinct([*counts, *said - {REJECTED}])
    labels = [names.get(gesture, gesture) for gesture in gestures]
    guesses = dict(zip(gestures, labels, strict=True))
    guesses |= {REJECTED: REJECTED} if REJECTED in said else {}
    shares, hovers = [], []
    for gesture, label in zip(gestures, labels, strict=True):
        row = [counts.get(gesture, {}).get(guess, 0) for guess in guesses]
        shares.append([number / sum(row) if any(row) else None for number in row])
        hovers.append(
            [
                f"{text(label)} {'rejected' if guess == REJECTED else 'taken for ' + text(name)}"
                f"<br>{number:,} of {sum(row):,} windows"
                for (guess, name), number in zip(guesses.items(), row, strict=True)
            ]
        )
    trace = heatmap_trace(
        font_size=12 if len(labels) < 16 else 10,
        gap=1,
        z=shares,
        zmin=0,
        zmax=1,
        text=[[f"{100 * s:.0f}" if s and s >= 0.005 else "" for s in row] for row in shares],
        hovertext=hovers,
    )
    # Long labels stand upright, and need room or Plotly drops them.
    room = 8 * max(0, label_length(labels) - 12)
    return figure(
        [trace],
        height=max(340, 110 + 22 * len(labels)) + room,
        min_width=90 + 20 * len(labels) + room,
        xaxis=labelled_axis(
            list(guesses.values()), "Predicted gesture", tickangle=-90 if room else "auto"
        ),
        yaxis=downward_axis(labels, "True gesture"),
    )
