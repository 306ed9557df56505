"""A plan: what a method asks of the builder.

A plan speaks of *holders*, not of wires. Holder `q` is working qubit `q`, wherever it now is, and
each link is a new holder. The gates of `program.gates` are steps too, and must be local.
"""

from dataclasses import dataclass
from functools import cached_property

from pytket_embedpack.program.gates import Gate, Phase


@dataclass(slots=True)
class Start:
    """A starting process, one ebit: `link`, on `qpu`, becomes a copy of the parity of `roots`.

    With `conjunction` it copies their AND instead.
    """

    link: int
    qpu: int
    roots: tuple[int, ...]
    conjunction: bool = False


@dataclass(slots=True)
class End:
    """An ending process: measure `link` in the X basis, and on 1 apply the corrections.

    Those are Paulis ("X", "Y" or "Z") on holders, and a sign where all of `conjunction` are 1.
    """

    link: int
    paulis: tuple[tuple[str, int], ...]
    conjunction: tuple[int, ...] = ()


@dataclass(slots=True)
class Fold:
    """One ebit: add the parity of `roots` to a link on a neighbouring QPU, through its port."""

    link: int
    roots: tuple[int, ...]


@dataclass(slots=True)
class Hop:
    """The kernel of a hopping embedding: flip `link` where all of `controls` are 1."""

    link: int
    controls: tuple[int, ...]


@dataclass(slots=True)
class Exchange:
    """The kernel of an extended embedding: a CZ in the X basis between two links of one root."""

    links: tuple[int, int]


@dataclass(slots=True)
class Teleport:
    """One ebit: move a holder to a neighbouring QPU."""

    holder: int
    qpu: int


@dataclass(slots=True)
class Settle:
    """`holders[q]`, which is on the home QPU of `q`, becomes qubit `q` on its own wire."""

    holders: dict[int, int]


Step = Gate | Start | End | Fold | Hop | Exchange | Teleport | Settle


@dataclass
class Plan:
    """Steps that begin and end with every qubit on its own wire and no link live.

    Attributes:
        link_qubits: the most that each QPU needs.
        proven: whether it takes no more ebits than the minimum cut.
    """

    method: str
    steps: list[Step]
    link_qubits: list[int]
    proven: bool = False

    @cached_property
    def ebits(self) -> int:
        """The ebits that the builder will emit."""
        return sum(type(step) in (Start, Fold, Teleport) for step in self.steps)

    @cached_property
    def two_qubit_gates(self) -> int:
        """About how many local two-qubit gates the builder will emit."""
        count = 0
        for step in self.steps:
            if type(step) is Phase:
                count += _controlled_gates(len(step.qubits))
            elif type(step) is Start or type(step) is Fold:
                count += len(step.roots)
            elif type(step) is Hop:
                count += _controlled_gates(len(step.controls) + 1)
            elif type(step) in (Exchange, Teleport):
                count += 1
        return count


def _controlled_gates(width: int) -> int:
    return width - 1 if width < 3 else 2 * width * (width - 2)
