"""Automatic placement."""

import random
from itertools import combinations, pairwise

import pytest
from pytket import Circuit, Qubit
from random_circuits import CLASSICAL, RICH, checked, line, random_circuit, random_network

from benchmarks.circuits import cz_fraction
from pytket_embedpack import Network, PlacementError, distribute
from pytket_embedpack.options import METHODS


def shuffled_ghz(n_qubits, seed):
    labels = random.Random(seed).sample(range(n_qubits), n_qubits)
    circuit = Circuit(n_qubits).H(labels[0])
    for control, target in pairwise(labels):
        circuit.CX(control, target)
    return circuit


@pytest.mark.parametrize("capacities", [(3, 3), (4, 4, 4), (2, 6, 3, 5), (8,) * 8])
@pytest.mark.parametrize("method", ["auto", "heuristic"])
def test_a_shuffled_ghz_ladder_takes_one_ebit_an_edge_of_a_line(capacities, method):
    circuit = shuffled_ghz(sum(capacities), len(capacities))
    assert checked(circuit, network=line(*capacities), method=method).ebits == len(capacities) - 1


@pytest.mark.parametrize("method", METHODS)
def test_placement_respects_capacities_and_pins(method):
    for seed in range(2):
        circuit = random_circuit(seed, 6, 12, RICH + CLASSICAL * seed)
        network, given = random_network(seed, 6)
        pinned = {name: held[:1] for name, held in list(given.items())[:2]}
        result = checked(circuit, network=network, pinned=pinned, method=method, link_qubits=2)
        for name, qubits in result.placement.items():
            assert len(qubits) <= network.capacities[name]
            assert set(map(Qubit, pinned.get(name, []))) <= set(qubits)


def test_placement_counts_ebits_and_not_cut_gates():
    """Parting 0 from its five partners cuts five gates for one ebit; any other cut takes more."""
    circuit = Circuit(7)
    for other in range(1, 6):
        circuit.CZ(0, other)
    for a, b in [*pairwise([1, 2, 3, 4, 5, 1]), (5, 6), (6, 1)]:
        circuit.Rx(0.3, a).Rx(0.3, b).CZ(a, b)
    result = checked(circuit, network=Network({"a": 1, "b": 6}), method="optimal")
    assert (result.placement["a"], result.nonlocal_gates, result.ebits) == ([Qubit(0)], 5, 1)


@pytest.mark.parametrize("seed", range(3))
def test_placement_finds_the_best_halves_of_a_small_circuit(seed):
    circuit = cz_fraction(8, seed=seed)
    best = min(
        distribute(circuit, {"a": half, "b": set(range(8)) - set(half)}, method="optimal").ebits
        for half in combinations(range(1, 8), 4)
    )
    assert distribute(circuit, network=line(4, 4), method="optimal").ebits == best


def test_a_circuit_that_fits_one_qpu_takes_no_ebit():
    assert checked(random_circuit(0, 5), network=line(2, 1, 10**9, 2)).ebits == 0


def test_placement_avoids_a_qpu_that_cannot_be_reached():
    budget = {"a": 1, "b": 1, "c": 0, "d": 0}
    assert checked(shuffled_ghz(4, 0), network=line(2, 2, 0, 3), link_qubits=budget).ebits == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"network": line(1, 2)}, "has 4 qubits and the network has room for 3"),
        ({"network": line(2, 2), "pinned": {"z": [0]}}, "unknown QPU 'z'"),
        ({"network": line(2, 2), "pinned": {"a": [0, 1, 2]}}, "given 3 qubits and has room for 2"),
        ({"network": line(1, 3), "placement": {"a": [0, 1], "b": [2, 3]}}, "has room for 1"),
    ],
)
def test_what_does_not_fit_is_refused(options, message):
    with pytest.raises(PlacementError, match=message):
        distribute(Circuit(4), **options)
