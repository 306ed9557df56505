"""Writes a gate list back as a circuit on the same wires, for the passes that do not distribute."""

from pytket import Circuit

from pytket_embedpack.program.gates import Angle, Gate, Opaque, Program, Single
from pytket_embedpack.program.ops import add_opaque, conditioned, phase_op, single_op


def write(program: Program, gates: list[Gate], phase: Angle) -> Circuit:
    """`gates`, each on at most two qubits, on the wires of `program`."""
    circuit, units, lacking = program.blank.copy(), program.units, 0.0
    for gate in gates:
        if isinstance(gate, Single):
            op, shift = single_op(gate.matrix)
            lacking += shift
            if op is not None:
                circuit.add_gate(op, [units[gate.qubit]])
        elif isinstance(gate, Opaque):
            add_opaque(circuit, gate.op, [units[wire] for wire in gate.wires])
        else:
            wires = [*(bit for bit, _ in gate.condition), *gate.qubits]
            op = conditioned(phase_op(len(gate.qubits), gate.angle), gate.condition)
            circuit.add_gate(op, [units[wire] for wire in wires])
    circuit.add_phase(phase + lacking)
    return circuit
