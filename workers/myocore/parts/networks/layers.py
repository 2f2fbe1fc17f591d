"""The two architectures, in PyTorch."""

import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.nn.utils.parametrizations import weight_norm

from myocore.parts.networks.forward import LEAST_POWER, Convolution, Network
from myocore.parts.networks.sizes import Stem
from myocore.parts.windows import Array

_TAPS = 3


def _array(tensor: Tensor | None) -> Array:
    assert tensor is not None
    return tensor.detach().cpu().double().numpy()


def _exported(layer: nn.Conv1d, causal: bool = False) -> Convolution:
    weights = _array(layer.weight).T.copy()
    return Convolution(weights, _array(layer.bias), layer.stride[0], layer.dilation[0], causal)


class Block(nn.Module):
    """The residual block of Bai, Kolter and Koltun: two dilated causal convolutions."""

    def __init__(self, width: int, dilation: int, dropout: float) -> None:
        super().__init__()
        self.first = weight_norm(nn.Conv1d(width, width, _TAPS, dilation=dilation))
        self.second = weight_norm(nn.Conv1d(width, width, _TAPS, dilation=dilation))
        self.dropout, self.reach = nn.Dropout1d(dropout), (_TAPS - 1) * dilation

    def forward(self, x: Tensor) -> Tensor:
        found = x
        for layer in (self.first, self.second):
            found = self.dropout(layer(functional.pad(found, (self.reach, 0))).relu())
        return x + found


class PowerNet(nn.Module):
    """With one stretch and no blocks, this is the shallow ConvNet of Schirrmeister and others."""

    def __init__(
        self,
        shape: tuple[int, int],
        gestures: int,
        filters: int,
        stretches: int,
        blocks: int,
        dropout: float,
    ) -> None:
        super().__init__()
        stem = Stem.of(shape[1])
        self.filters = nn.Conv1d(shape[0], filters, stem.taps, stem.stride)
        self.pool, self.norm = stem.pool(stretches), nn.BatchNorm1d(filters)
        self.blocks = nn.ModuleList(Block(filters, 2**depth, dropout) for depth in range(blocks))
        self.dropout, self.readout = nn.Dropout(dropout), nn.Linear(filters, gestures)

    def forward(self, x: Tensor) -> Tensor:
        x = self.filters(x)
        x = x[..., x.shape[2] % self.pool :].unflatten(2, (-1, self.pool))
        x = self.norm(torch.log((x * x).mean(dim=3) + LEAST_POWER))
        for block in self.blocks:
            x = block(x)
        return self.readout(self.dropout(x.mean(dim=2)))

    def exported(self, centre: Array, spread: Array) -> Network:
        norm = self.norm
        gain = _array(norm.weight) / (_array(norm.running_var) + norm.eps) ** 0.5
        return Network(
            centre,
            spread,
            _exported(self.filters),
            self.pool,
            gain,
            _array(norm.bias) - gain * _array(norm.running_mean),
            [
                (_exported(block.first, True), _exported(block.second, True))
                for block in self.blocks
                if isinstance(block, Block)
            ],
            _array(self.readout.weight).T.copy(),
            _array(self.readout.bias),
        )
