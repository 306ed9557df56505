"""The paper's terms as plain values. Gates go by their index in `PacketAnalysis.gates`."""

from dataclasses import dataclass

from pytket import Qubit

from pytket_embedpack.program.gates import Angle


@dataclass(frozen=True)
class NonlocalGate:
    """A control-phase gate between two QPUs. `angle` is in half-turns, so 1 is a CZ."""

    qubits: tuple[Qubit, ...]
    angle: Angle
    depth: int


@dataclass(frozen=True)
class Kernel:
    """An indecomposable kernel on `root`, whose link would be on the QPU `remote`.

    A distributing kernel serves one gate. An embedding kernel joins two, and hops over the gates
    `hopped`; over none if it is a neighbouring embedding.
    """

    root: Qubit
    remote: str
    gates: tuple[int, ...]
    hopped: tuple[int, ...] = ()

    @property
    def kind(self) -> str:
        """One of "distributing", "neighbouring" and "hopping"."""
        if len(self.gates) == 1:
            return "distributing"
        return "hopping" if self.hopped else "neighbouring"


@dataclass(frozen=True)
class Packet:
    """Gates on `root`, of the QPU `qpu`, that one link on the QPU `remote` can serve."""

    root: Qubit
    qpu: str
    remote: str
    gates: tuple[int, ...]
    embeddings: tuple[Kernel, ...] = ()

    def __hash__(self) -> int:
        return hash((self.root, self.remote, self.gates[:1]))


@dataclass(frozen=True)
class Packing:
    """Root packets that serve every non-local gate, with the ebits and link qubits they take.

    Each root lists the gates that it serves, and the hopping embeddings that it uses.
    """

    roots: tuple[Packet, ...]
    ebits: int
    link_qubits: dict[str, int]
