"""Training a network: search with early stopping, settle on all trials, and fine-tune."""

from collections.abc import Iterator
from copy import deepcopy
from math import cos, pi

import numpy as np
import torch
from torch.nn import functional

from myocore.parts.networks.sizes import BATCH, FEWEST_ROUNDS, PATIENCE, ROUND, TUNING_ROUNDS

_HELD_SHARE = 0.2
_MOST_JUDGED = 1024
_DECAY, _SMOOTHING = 0.05, 0.1
_TUNING_RATE = 0.3
"""Of the learning rate."""

Point = dict[str, float | str]
"""Of a learning curve: `stage`, `step`, `loss`, and any `held_loss` and `held_accuracy`."""


def held_out(codes: np.ndarray, trials: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The rows of about a fifth of each gesture's trials. A gesture's only trial is never one."""
    chosen: list[int] = []
    for code in np.unique(codes):
        if len(own := np.unique(trials[codes == code])) > 1:
            chosen += list(rng.permutation(own)[: max(1, round(_HELD_SHARE * len(own)))])
    return np.isin(trials, chosen)


class Schedule:
    """`x` stays on the CPU, and a batch at a time goes to the network's device."""

    def __init__(
        self, net: torch.nn.Module, x: np.ndarray, codes: np.ndarray, rate: float, seed: int
    ) -> None:
        self._net, self._x, self._codes, self._rate = net, x, codes, rate
        self._device, self._rng = next(net.parameters()).device, np.random.default_rng(seed)
        self._optimiser = torch.optim.AdamW(net.parameters(), rate, weight_decay=_DECAY, fused=True)
        self.curve: list[Point] = []

    def train(self, rows: np.ndarray, trials: np.ndarray, most_rounds: int) -> None:
        held = held_out(self._codes[rows], trials[rows], self._rng)
        rounds = self._search(rows[~held], rows[held], most_rounds) if held.any() else 0
        self._anneal("settle", [rows], max(rounds, FEWEST_ROUNDS), self._rate)

    def fine_tune(self, calibration: np.ndarray, earlier: np.ndarray) -> None:
        """Half of each batch is what it was trained on, so that it forgets no gesture."""
        self._anneal("fine-tune", [calibration, earlier], TUNING_ROUNDS, _TUNING_RATE * self._rate)

    def _search(self, trained: np.ndarray, held: np.ndarray, most_rounds: int) -> int:
        """Leaves the network as it was after its best round, and gives that round's number."""
        judged, batches = held[:: -(-len(held) // _MOST_JUDGED)], self._batches([trained])
        best, least, kept = 0, np.inf, deepcopy(self._net.state_dict())
        for done in range(1, most_rounds + 1):
            self._round("search", batches, [self._rate] * ROUND)
            loss, accuracy = self._judge(judged)
            self.curve[-1] |= {"held_loss": round(loss, 4), "held_accuracy": round(accuracy, 4)}
            if loss < least:
                best, least, kept = done, loss, deepcopy(self._net.state_dict())
            elif done - best >= PATIENCE:
                break
        self._net.load_state_dict(kept)
        return best

    def _anneal(self, stage: str, groups: list[np.ndarray], rounds: int, rate: float) -> None:
        steps, batches = rounds * ROUND, self._batches(groups)
        rates = [rate * (1 + cos(pi * step / steps)) / 2 for step in range(steps)]
        for first in range(0, steps, ROUND):
            self._round(stage, batches, rates[first : first + ROUND])

    def _batches(self, groups: list[np.ndarray]) -> Iterator[np.ndarray]:
        """Equal shares of the groups, and within each, equal chances for the gestures."""
        chances = [1 / np.bincount(self._codes[own])[self._codes[own]] for own in groups]
        shape = ROUND, BATCH // len(groups)
        while True:
            pairs = zip(groups, chances, strict=True)
            yield from np.hstack([self._rng.choice(own, shape, p=p / p.sum()) for own, p in pairs])

    def _round(self, stage: str, batches: Iterator[np.ndarray], rates: list[float]) -> None:
        self._net.train()
        total = 0.0
        for rate, rows in zip(rates, batches, strict=False):
            self._optimiser.param_groups[0]["lr"] = rate
            self._optimiser.zero_grad()
            (loss := self._losses(rows)[0].mean()).backward()
            self._optimiser.step()
            total += loss.item()
        if not np.isfinite(total):
            raise ValueError("The training loss is not a finite number. Lower learning_rate.")
        step = ROUND * (len(self.curve) + 1)
        self.curve.append({"stage": stage, "step": step, "loss": round(total / ROUND, 4)})

    @torch.no_grad()
    def _judge(self, rows: np.ndarray) -> tuple[float, float]:
        """The loss and the accuracy, with every gesture weighing the same."""
        self._net.eval()
        found = [self._losses(rows[at : at + BATCH]) for at in range(0, len(rows), BATCH)]
        weights = 1 / np.bincount(self._codes[rows])[self._codes[rows]]
        losses, right = (torch.cat(parts).cpu().numpy() for parts in zip(*found, strict=True))
        return float(np.average(losses, weights=weights)), float(np.average(right, weights=weights))

    def _losses(self, rows: np.ndarray) -> tuple[torch.Tensor, torch.Tensor]:
        """Each window's loss, and whether it is classified correctly."""
        x, y = (torch.from_numpy(one[rows]).to(self._device) for one in (self._x, self._codes))
        logits = self._net(x)
        losses = functional.cross_entropy(logits, y, reduction="none", label_smoothing=_SMOOTHING)
        return losses, logits.argmax(dim=1) == y
