"""A quick estimate of a packing's ebits, to place qubits by."""

from collections import Counter

import numpy as np

from pytket_embedpack.layout import Layout
from pytket_embedpack.placing.pairs import Weights, distances
from pytket_embedpack.program.fusion import find_fusions, fuse
from pytket_embedpack.program.gates import Gate, Phase
from pytket_embedpack.program.lowering import lower
from pytket_embedpack.program.segments import Segments
from pytket_embedpack.program.simplify import simplify

_SCALE = 720  # whole numbers keep ties the same on every machine


class Estimate:
    """A gate shares a link with the rest of its packet, so it pays its part of the larger one."""

    def __init__(self, gates: list[Gate], layout: Layout) -> None:
        gates = simplify(lower(gates)[0], layout.n_wires)[0]
        segments = Segments(gates, layout.n_wires)
        if fusions := find_fusions(segments):
            fused = simplify(fuse(gates, segments, fusions), layout.n_wires)[0]
            segments = Segments(fused, layout.n_wires)
        pairs = [
            of_gate[:2]
            for gate, of_gate in zip(segments.gates, segments.of_gate, strict=True)
            if isinstance(gate, Phase) and len(gate.qubits) == 2
        ]
        self.size = len(pairs)
        used, numbered = np.unique(np.array(pairs, dtype=np.intp), return_inverse=True)
        self._segments = numbered.reshape(-1, 2)
        self._qubits = np.array(segments.wire, dtype=np.intp)[used][self._segments]
        self._n_segments, self._distance = len(used), distances(layout)

    def weights(self) -> Weights:
        """What it costs to part two qubits, as if all of a segment's gates could share a link."""
        sizes = np.bincount(self._segments.ravel())[self._segments].max(axis=1, initial=1)
        weights = Counter[tuple[int, int]]()
        for (a, b), size in zip(self._qubits.tolist(), sizes.tolist(), strict=True):
            weights[a, b] += 1 + _SCALE // (1 + size)
        return weights

    def __call__(self, homes: np.ndarray) -> np.ndarray:
        """The estimate for each row of `homes`, in `_SCALE` parts of an ebit."""
        at = homes[:, self._qubits]
        rows = np.arange(len(homes))[:, None, None] * self._n_segments + self._segments
        packets = rows * len(self._distance) + at[:, :, ::-1]
        sizes = np.bincount(packets.ravel())[packets]
        larger = np.maximum(sizes[:, :, 0], sizes[:, :, 1])
        return np.asarray((self._distance[at[:, :, 0], at[:, :, 1]] * _SCALE // larger).sum(axis=1))
