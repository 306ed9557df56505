"""The control-phase conversion, the paper's three forms, and the angle tolerance."""

import re
from math import pi

import numpy as np
import pytest
from pytket import Circuit, OpType
from pytket.circuit import Unitary2qBox
from random_circuits import PAIR, SYMBOLS, checked, halves, random_circuit
from scipy.stats import unitary_group

from benchmarks.circuits import qft
from pytket_embedpack import CPhaseConversion, PacketIdentification, distribute


def converted(circuit, **options):
    circuit = circuit.copy()
    CPhaseConversion(**options).apply(circuit)
    assert {c.op.type for c in circuit if len(c.qubits) > 1} <= {OpType.CZ, OpType.CU1}
    return circuit


def dressed(unitary):
    a, b, c, d = unitary_group.rvs(2, size=4, random_state=1)
    return Circuit(2).add_gate(Unitary2qBox(np.kron(a, b) @ unitary @ np.kron(c, d)), [0, 1])


CONTROLLED = [
    Circuit(2).CX(0, 1),
    Circuit(2).CY(1, 0),
    Circuit(2).CH(0, 1),
    Circuit(2).CSX(0, 1),
    Circuit(2).CRz(0.3, 0, 1),
    Circuit(2).CRx(1e-9, 0, 1),
    Circuit(2).CU3(0.3, 0.7, 1.1, 1, 0),
    Circuit(2).ZZPhase(0.3, 0, 1),
    Circuit(2).ECR(0, 1),
    dressed(Circuit(2).CRy(0.7, 0, 1).get_unitary()),
]


@pytest.mark.parametrize("circuit", CONTROLLED)
def test_a_controlled_gate_is_one_control_phase_gate_and_one_ebit(circuit):
    assert converted(circuit).n_2qb_gates() == 1
    assert np.allclose(converted(circuit).get_unitary(), circuit.get_unitary(), atol=1e-11, rtol=0)
    assert checked(circuit, PAIR, method="optimal").ebits == 1


@pytest.mark.parametrize(
    ("circuit", "count"),
    [
        (Circuit(2).SWAP(0, 1), 3),
        (Circuit(2).ISWAP(0.3, 0, 1), 2),
        (Circuit(2).FSim(0.3, 0.2, 0, 1), 3),
        (dressed(unitary_group.rvs(4, random_state=2)), 3),
        (dressed(np.eye(4)), 0),
    ],
)
def test_other_two_qubit_gates_take_at_most_three(circuit, count):
    assert converted(circuit).n_2qb_gates() == count
    assert np.allclose(converted(circuit).get_unitary(), circuit.get_unitary())


@pytest.mark.parametrize("seed", range(30))
def test_conversion_keeps_the_global_phase(seed):
    circuit = random_circuit(seed, symbolic=seed % 2).add_phase(0.1)
    output = converted(circuit)
    for each in (circuit, output):
        each.symbol_substitution(dict(zip(SYMBOLS, (0.13, 0.71), strict=True)))
    assert np.allclose(output.get_unitary(), circuit.get_unitary())


@pytest.mark.parametrize("width", range(3, 9))
def test_wide_controlled_rotations_keep_their_unitary(width):
    circuit = Circuit(width).add_gate(OpType.CnRy, 0.3, list(range(width)))
    assert np.allclose(converted(circuit).get_unitary(), circuit.get_unitary())


@pytest.mark.parametrize("seed", range(10))
def test_a_circuit_cancels_against_its_inverse(seed):
    circuit = random_circuit(
        seed, kinds=["H", "CX", "CZ", "T", "X", "CU1", "Rx"], symbolic=seed % 2
    )
    circuit.append(circuit.dagger())
    assert converted(circuit).n_gates == 0


def test_gates_cancel_through_those_that_they_commute_with():
    circuit = Circuit(3).CZ(0, 1).T(0).CX(0, 2).X(1).CZ(0, 1)
    assert converted(circuit).n_2qb_gates() == 1


@pytest.mark.parametrize("seed", range(10))
def test_packet_identification_leaves_the_three_forms(seed):
    circuit = random_circuit(seed)
    output = circuit.copy()
    PacketIdentification(halves(circuit)).apply(output)
    assert np.allclose(output.get_unitary(), circuit.get_unitary())
    letters = {"H": "H", "X": "X", "CZ": " ", "CU1": " "} | dict.fromkeys(
        ["Rz", "S", "Sdg", "Z"], "V"
    )
    for qubit in output.qubits:
        wire = "".join(letters[c.op.type.name] for c in output if qubit in c.qubits)
        assert all(re.fullmatch("X?V?|V?HV?|V?HVHV?", run) for run in wire.split())


def hop_with(angle):
    return Circuit(3).CZ(0, 1).Ry(angle, 0).CZ(0, 2).Ry(-angle, 0).CZ(0, 1)


def test_an_angle_with_eight_digits_still_hops():
    placement = {"a": [0], "b": [1, 2]}
    circuit = hop_with(1.5707963 / pi).H(1).CZ(1, 2).H(2).CZ(0, 2)
    exact = hop_with(0.5).H(1).CZ(1, 2).H(2).CZ(0, 2)
    ebits = distribute(exact, placement, method="optimal").ebits
    assert checked(circuit, placement, method="optimal").ebits == ebits
    assert checked(circuit, placement, method="optimal", tolerance=0).ebits == ebits + 1


def test_small_rotations_are_kept_whatever_the_tolerance():
    circuit = qft(40)
    kept = [c for c in circuit.commands_of_type(OpType.CU1) if c.op.params[0] != 0]
    assert min(c.op.params[0] for c in kept) < 1e-10
    assert converted(circuit, tolerance=1e-3).n_2qb_gates() == len(kept)


def test_only_the_users_own_angles_are_rounded():
    circuit = Circuit(2).PhasedISWAP(2.000001, -0.93783696, 1, 0)
    output = converted(circuit, tolerance=1e-5)
    assert np.allclose(output.get_unitary(), circuit.get_unitary(), atol=1e-9, rtol=0)
