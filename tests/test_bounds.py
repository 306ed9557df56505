import math
import random

import numpy as np
import pytest
from protocols import halves, random_circuit
from pytket import Circuit, OpType, Qubit
from pytket.circuit import CircBox
from sympy import Symbol

from pytket_embedpack.bounds import lower_bound
from pytket_embedpack.errors import CircuitError, PlacementError


def bound(circuit):
    return lower_bound(circuit, halves(circuit))


@pytest.mark.parametrize(
    ("circuit", "ebits"),
    [
        (Circuit(0), 0),
        (Circuit(2).T(0).H(1), 0),
        (Circuit(2).CX(0, 1).CX(0, 1), 0),
        (Circuit(2).CX(0, 1), 1),
        (Circuit(2).CRz(1e-5, 0, 1), 1),
        (Circuit(2).SWAP(0, 1), 2),
        (Circuit(2).TK2(0.3, 0.2, 0.1, 0, 1), 2),
        (Circuit(3).CCX(0, 1, 2).add_barrier([0, 1, 2]), 1),
        (Circuit(4).add_gate(OpType.CnX, [0, 1, 2, 3]), 1),
        (Circuit(4).CH(0, 2).CH(1, 3), 2),
        (Circuit(4).CU1(0.3, 0, 2).CU1(0.3, 0, 3).CU1(0.3, 1, 2).CU1(0.3, 1, 3), 2),  # rank 3
    ],
)
def test_known_ranks(circuit, ebits):
    assert bound(circuit) == ebits


@pytest.mark.parametrize("seed", range(30))
def test_clifford_rank_is_the_schmidt_rank(seed):
    rng = random.Random(seed)
    circuit = random_circuit(rng, 6, rng.randrange(4, 40), clifford=True)
    realigned = circuit.get_unitary().reshape(8, 8, 8, 8).swapaxes(1, 2).reshape(64, 64)
    expected = math.log2(np.linalg.matrix_rank(realigned, tol=1e-6))
    assert bound(circuit) == expected
    assert bound(circuit.T(0)) == expected  # no longer Clifford


def test_wide_clifford():
    circuit = Circuit(200)
    for qubit in range(100):
        circuit.CZ(0, 100 + qubit)
    assert bound(circuit) == 1
    for qubit in range(1, 31):
        circuit.SWAP(qubit, 100 + qubit)
    assert bound(circuit) == 61


@pytest.mark.parametrize("angle", [0.5, 0.3])
def test_implicit_permutation_counts_also_in_a_box(angle):
    circuit = Circuit(2).Rz(angle, 0).SWAP(0, 1)
    circuit.replace_SWAPs()
    assert bound(circuit) == 2
    assert bound(Circuit(2).add_circbox(CircBox(circuit), [0, 1])) == 2
    assert bound(Circuit(2).add_circbox(CircBox(circuit), [0, 1]).SWAP(0, 1)) == 0


@pytest.mark.parametrize("local", [0.5, 0.3])
def test_angles_that_the_compiler_rounds_add_nothing(local):
    circuit = Circuit(2).Rx(local, 0)
    for _ in range(400):
        circuit.CU1(1 + 0.9e-7 / math.pi, 0, 1)
    assert bound(circuit) == 0


def test_noise_of_a_long_identity_adds_nothing():
    circuit = random_circuit(random.Random(0), 4, 1000)
    circuit.append(circuit.dagger())
    assert bound(circuit) == 0


def test_more_qpus():
    each = {name: [Qubit(at)] for at, name in enumerate("abcd")}
    assert lower_bound(Circuit(4).CX(0, 1).CX(2, 3), each) == 2
    assert lower_bound(Circuit(4).CH(0, 1).CH(0, 2), each) == 2
    assert lower_bound(Circuit(4).SWAP(0, 1).SWAP(2, 3), each) == 4
    assert lower_bound(Circuit(2).CH(0, 1), {"a": [0, 1], "b": []}) == 0


@pytest.mark.parametrize(
    "circuit",
    [
        Circuit(2).CX(0, 1).measure_all(),
        Circuit(2).CX(0, 1).Reset(0),
        Circuit(2, 1).CX(0, 1, condition_bits=[0], condition_value=1),
        Circuit(2).CRz(Symbol("a"), 0, 1),
        Circuit(11).CH(0, 10),
    ],
)
def test_absent_where_it_is_not_known(circuit):
    assert bound(circuit) is None


def test_absent_for_created_qubits():
    circuit = Circuit(2).CX(0, 1)
    circuit.qubit_create(Qubit(0))
    assert bound(circuit) is None


def test_bad_input():
    with pytest.raises(PlacementError, match=r"q\[1\]"):
        lower_bound(Circuit(2), {"a": [0]})
    with pytest.raises(CircuitError, match="give a pytket Circuit"):
        lower_bound("bell.qasm", {"a": [0]})
