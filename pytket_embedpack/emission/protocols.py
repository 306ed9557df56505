"""The named boxes of the output: each protocol step, with its real gates."""

from dataclasses import dataclass
from functools import lru_cache

from pytket import Bit, Circuit, OpType
from pytket.circuit import CircBox

from pytket_embedpack.program.gates import Phase, Single
from pytket_embedpack.program.lowering import lower
from pytket_embedpack.program.ops import phase_op, single_op
from pytket_embedpack.program.simplify import simplify


@dataclass(frozen=True)
class Protocol:
    """A box, and the two-qubit gates inside it, as pairs of its arguments."""

    box: CircBox
    pairs: tuple[tuple[int, int], ...]


def _boxed(name: str, circuit: Circuit) -> Protocol:
    circuit.name = name
    gates = (command.qubits for command in circuit.get_commands())
    pairs = tuple((qubits[0].index[0], qubits[1].index[0]) for qubits in gates if len(qubits) == 2)
    return Protocol(CircBox(circuit), pairs)


def _add_sign(circuit: Circuit, qubits: list[int], condition: Bit | None = None) -> None:
    """Z, CZ, CCZ and so on, in gates on at most two qubits."""
    options = {} if condition is None else {"condition": condition}
    lowered = lower([Phase(tuple(qubits), 1.0)])[0]
    for gate in simplify(lowered, circuit.n_qubits)[0]:
        if isinstance(gate, Phase):
            circuit.add_gate(phase_op(len(gate.qubits), gate.angle), gate.qubits, **options)
        elif isinstance(gate, Single) and (op := single_op(gate.matrix)[0]) is not None:
            circuit.add_gate(op, [gate.qubit], **options)


def _add_flip(circuit: Circuit, controls: list[int], target: int) -> None:
    if len(controls) == 1:
        circuit.CX(controls[0], target)
    else:
        _add_sign(circuit.H(target), [*controls, target])
        circuit.H(target)


def _starting_circuit(n_roots: int, conjunction: bool) -> Circuit:
    port, link, roots = n_roots, n_roots + 1, list(range(n_roots))
    circuit = Circuit(n_roots + 2, 1).H(port).CX(port, link)
    for controls in [roots] if conjunction else [[root] for root in roots]:
        _add_flip(circuit, controls, port)
    return circuit.Measure(port, 0).X(link, condition=Bit(0)).Reset(port)


@lru_cache(maxsize=256)
def starting_process(n_roots: int, conjunction: bool) -> Protocol:
    """On (*roots, port, link; the port's message bit)."""
    return _boxed("starting_process", _starting_circuit(n_roots, conjunction))


@lru_cache(maxsize=4096)
def ending_process(paulis: str, n_conjunction: int) -> Protocol:
    """On (*corrected qubits, *conjunction, link; message bit)."""
    link = len(paulis) + n_conjunction
    circuit = Circuit(link + 1, 1).H(link).Measure(link, 0)
    for qubit, pauli in enumerate(paulis):
        circuit.add_gate(OpType[pauli], [qubit], condition=Bit(0))
    if n_conjunction:
        _add_sign(circuit, list(range(len(paulis), link)), Bit(0))
    return _boxed("ending_process", circuit.Reset(link))


@lru_cache(maxsize=1)
def teleportation() -> Protocol:
    """On (source, port, target; the port's message bit, which carries both outcomes in turn)."""
    circuit = _starting_circuit(1, False).H(0).Measure(0, 0).Z(2, condition=Bit(0)).Reset(0)
    return _boxed("teleportation", circuit)


@lru_cache(maxsize=64)
def hopping_embedding(n_controls: int) -> Protocol:
    """On (*controls, link)."""
    circuit = Circuit(n_controls + 1)
    _add_flip(circuit, list(range(n_controls)), n_controls)
    return _boxed("hopping_embedding", circuit)


@lru_cache(maxsize=1)
def parity_merge() -> Protocol:
    """On (port, link)."""
    return _boxed("parity_merge", Circuit(2).CX(0, 1))


@lru_cache(maxsize=1)
def extended_embedding() -> Protocol:
    """On two links of one root."""
    return _boxed("extended_embedding", Circuit(2).H(0).CX(0, 1).H(0))


@lru_cache(maxsize=3)
def relocation(*, occupied: bool, reset: bool) -> Protocol:
    """On (source, target) of one QPU: a move to an empty wire, or a swap with an `occupied` one."""
    circuit = Circuit(2).CX(0, 1).CX(1, 0)
    if occupied:
        circuit.CX(0, 1)
    elif reset:  # the wire is |0> already, but the contract asks for a Reset before reuse
        circuit.Reset(0)
    return _boxed("relocation", circuit)
