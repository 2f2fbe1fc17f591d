"""A first guess at a layout, as choices that someone can correct by clicking."""

from myocore.recordings.proposals.choices import ColumnChoice, Part, Proposal
from myocore.recordings.proposals.layouts import layout_from
from myocore.recordings.proposals.proposal import propose

__all__ = ["ColumnChoice", "Part", "Proposal", "layout_from", "propose"]
