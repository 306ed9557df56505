"""Kernels are run between real starting and ending processes, on every branch of outcomes."""

from itertools import product

import numpy as np
import pytest
from pytket import Circuit
from scipy.stats import unitary_group

from pytket_embedpack.errors import LimitError, OptionError
from pytket_embedpack.kernels import distributing_kernels, primitive_kernel

X, Z = np.array([[0, 1], [1, 0]]), np.diag([1, -1])
H, CX = (X + Z) / np.sqrt(2), np.eye(4)[[0, 1, 3, 2]]


def act(tensor, matrix, axes):
    gate = np.reshape(matrix, (2,) * 2 * len(axes))
    moved = np.tensordot(gate, tensor, (range(len(axes), 2 * len(axes)), axes))
    return np.moveaxis(moved, range(len(axes)), axes)


def branches(width, roots, kernels):
    """The operator of each branch. The link of `roots[i]` is the qubit `width + i`."""
    for outcomes in product((0, 1), repeat=2 * len(roots)):
        state = np.eye(2**width).reshape((2,) * width + (-1,))
        for link, root in enumerate(roots, start=width):
            state = np.moveaxis(np.multiply.outer(np.eye(2), state), (0, 1), (link, link + 1))
            port, outcome = link + 1, outcomes[link - width]
            state = act(state, CX, [root, port]).take(outcome, port)
            state = act(state, X, [link]) if outcome else state
        for kernel, qubits in kernels:
            state = act(state, kernel, qubits)
        for root, outcome in zip(roots, outcomes[len(roots) :], strict=True):
            state = act(state, H, [width]).take(outcome, width) * np.sqrt(2)
            state = act(state, Z, [root]) if outcome else state
        yield state.reshape(2**width, -1)


def haar(width, rng):
    if not width:
        return np.exp(1j * rng.uniform(0, 6, (1, 1)))
    return unitary_group.rvs(2**width, random_state=rng)


def assert_distributes(unitary, root, remote):
    width = len(unitary).bit_length() - 1
    near, far = distributing_kernels(unitary, root, remote)
    for kernel in (near, far):
        assert np.allclose(kernel @ kernel.conj().T, np.eye(len(kernel)))
    local = [qubit for qubit in range(width) if qubit not in remote]
    for operator in branches(width, [root], [(near, local), (far, [width, *remote])]):
        # An anti-diagonal kernel leaves a sign that depends on the branch alone.
        assert np.allclose(operator, unitary) or np.allclose(operator, -unitary)
    assert np.allclose(
        next(branches(width, [root], [(near, local), (far, [width, *remote])])), unitary
    )


@pytest.mark.parametrize("flips", [False, True])
@pytest.mark.parametrize(("n_near", "n_far"), [(0, 0), (0, 1), (1, 0), (1, 1), (2, 1), (2, 2)])
def test_kernels_give_the_unitary_back(n_near, n_far, flips):
    rng = np.random.default_rng([n_near, n_far, flips])
    width = 1 + n_near + n_far
    for _ in range(4):
        order = rng.permutation(width).tolist()
        blocks = [np.kron(haar(n_near, rng), haar(n_far, rng)) for _ in range(2)]
        gate = sum(np.kron(np.outer(np.eye(2)[j ^ flips], np.eye(2)[j]), blocks[j]) for j in (0, 1))
        identity = np.eye(2**width).reshape((2,) * width + (-1,))
        unitary = act(identity, gate, order).reshape(2**width, -1)
        assert_distributes(unitary, order[0], order[1 + n_near :])


def test_toffoli_is_distributable_on_a_control_that_stands_alone():
    toffoli = Circuit(3).CCX(0, 1, 2).get_unitary()
    assert_distributes(toffoli, 0, [1, 2])
    assert distributing_kernels(toffoli, 0, [2]) is None
    assert distributing_kernels(toffoli, 2, [0, 1]) is None


@pytest.mark.parametrize(
    "circuit",
    [
        Circuit(2).SWAP(0, 1),
        Circuit(2).CX(1, 0),
        Circuit(2).H(0),
        Circuit(2).CZ(0, 1).Rx(1e-6, 0),
        Circuit(3).CZ(0, 1).ZZPhase(1e-6, 1, 2),
    ],
)
def test_what_is_not_distributable(circuit):
    assert distributing_kernels(circuit.get_unitary(), 0, [1]) is None


@pytest.mark.parametrize("roots", [[0], [2], [2, 0], [1, 1, 0]])
def test_primitive_kernel_gives_any_unitary_back(roots):
    unitary = haar(3, np.random.default_rng(roots))
    kernel = primitive_kernel(unitary, roots)
    for operator in branches(3, roots, [(kernel, range(3 + len(roots)))]):
        assert np.allclose(operator, unitary)


def test_primitive_kernel_of_a_hop_is_a_local_correction():
    hop = Circuit(2).H(0).CZ(0, 1).H(0)
    corrected = Circuit(3).H(0).CZ(0, 1).H(0).CX(1, 2)
    assert np.allclose(primitive_kernel(hop.get_unitary(), 0), corrected.get_unitary())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((Circuit(2), 0, [1]), "not a matrix"),
        ((np.eye(3), 0, [1]), r"shape \(3, 3\)"),
        ((1, 0, []), r"shape \(\)"),
        ((np.ones((4, 4)), 0, [1]), "not unitary"),
        ((np.full((4, 4), np.inf), 0, [1]), "not unitary"),
        ((CX, 2, [1]), "root holds 2"),
        ((CX, 0, [-1]), "remote holds -1"),
        ((CX, 0, 1), "list of qubit indices"),
        ((CX, 0, [0]), "leave out the root"),
        ((CX, 0, [1, 1]), "each qubit once"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(OptionError, match=message):
        distributing_kernels(*arguments)


def test_bad_roots():
    with pytest.raises(OptionError, match="roots is empty"):
        primitive_kernel(CX, [])
    with pytest.raises(LimitError, match="42 qubits"):
        primitive_kernel(CX, [0] * 40)
