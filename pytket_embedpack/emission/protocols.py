"""The named boxes of the output: each protocol step, with its real gates."""

import json
from dataclasses import dataclass
from functools import lru_cache
from uuid import NAMESPACE_OID, uuid5

from pytket import Bit, Circuit, OpType
from pytket.circuit import CircBox, Op

from pytket_embedpack.program.gates import Phase, Single
from pytket_embedpack.program.lowering import lower
from pytket_embedpack.program.ops import phase_op, single_op
from pytket_embedpack.program.simplify import simplify


@dataclass(frozen=True)
class Protocol:
    """A box, and the two-qubit gates inside it, as pairs of its arguments."""

    box: Op
    pairs: tuple[tuple[int, int], ...]


def _boxed(name: str, circuit: Circuit) -> Protocol:
    circuit.name = name
    pairs = []
    for command in circuit.get_commands():
        qubits = [qubit.index[0] for qubit in command.qubits]
        if len(qubits) == 2:
            pairs.append((qubits[0], qubits[1]))
        elif len(qubits) > 2:
            pairs += [(qubits[a], qubits[b]) for a, b in _sign(len(qubits)).pairs]
    # pytket gives each box a random id; one made from the content keeps stored output the same.
    outer = Circuit(circuit.n_qubits, circuit.n_bits)
    data = outer.add_gate(CircBox(circuit), [*outer.qubits, *outer.bits]).to_dict()
    box = data["commands"][0]["op"]["box"]
    box["id"] = str(uuid5(NAMESPACE_OID, json.dumps(box["circuit"], sort_keys=True)))
    return Protocol(Circuit.from_dict(data).get_commands()[0].op, tuple(pairs))


def _sign_circuit(width: int) -> Circuit:
    """Z, CZ, CCZ and so on, in gates on at most two qubits."""
    circuit = Circuit(width)
    for gate in simplify(lower([Phase(tuple(range(width)), 1.0)])[0], width)[0]:
        if isinstance(gate, Phase):
            circuit.add_gate(phase_op(len(gate.qubits), gate.angle), gate.qubits)
        elif isinstance(gate, Single) and (op := single_op(gate.matrix)[0]) is not None:
            circuit.add_gate(op, [gate.qubit])
    return circuit


@lru_cache(maxsize=16)
def _sign(width: int) -> Protocol:
    return _boxed("controlled_z", _sign_circuit(width))


def _add_flip(circuit: Circuit, controls: list[int], target: int) -> None:
    if len(controls) == 1:
        circuit.CX(controls[0], target)
    else:
        circuit.H(target).add_circuit(_sign_circuit(len(controls) + 1), [*controls, target]).H(
            target
        )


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
        # One conditioned box: pytket takes quadratic time over many gates that test one bit.
        sign = _sign(n_conjunction).box if n_conjunction > 2 else phase_op(n_conjunction, 1.0)
        circuit.add_gate(sign, list(range(len(paulis), link)), condition=Bit(0))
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
