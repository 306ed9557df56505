"""Packets, the paper's graphs, and the exhaustive search's options."""

import random
from itertools import combinations

import networkx as nx
import pytest
from pytket import Circuit, Qubit
from random_circuits import PAIR, alternating

from benchmarks.circuits import uccsd
from pytket_embedpack import OptionError, find_packets
from pytket_embedpack.methods.packing.vertex_covers import minimum_vertex_covers

SWAP = find_packets(Circuit(2).SWAP(0, 1), PAIR)


def edges(graph):
    return {
        (kind, a.root.index[0], a.gates, b.root.index[0], b.gates)
        for a, b, kind in graph.edges(data="type")
    }


def test_a_packet_lists_its_neighbouring_and_hopping_embeddings():
    circuit = Circuit(4).CZ(0, 1).X(0).CZ(0, 2).H(0).CZ(0, 3).H(0).CU1(0.3, 0, 1)
    analysis = find_packets(circuit, {"a": [0], "b": [1, 2, 3]})
    packet = analysis.packets[0]
    assert (packet.root, packet.qpu, packet.remote, packet.gates) == (Qubit(0), "a", "b", (0, 1, 3))
    assert [(k.kind, k.gates, k.hopped) for k in packet.embeddings] == [
        ("neighbouring", (0, 1), ()),
        ("hopping", (1, 3), (2,)),
    ]
    assert analysis.gates[2].qubits == (Qubit(0), Qubit(3))


@pytest.mark.parametrize(
    "between", [Circuit(4).CZ(0, 3), Circuit(4).CU1(0.3, 0, 2), Circuit(4).CZ(0, 2).T(0)]
)
def test_a_link_cannot_hop_a_local_gate_another_angle_or_a_turned_axis(between):
    circuit = Circuit(4).CZ(0, 1).H(0).add_circuit(between, [0, 1, 2, 3]).H(0).CZ(0, 1)
    packets = find_packets(circuit, {"a": [0, 3], "b": [1, 2]}).packets
    assert next(packet.gates for packet in packets if packet.root == Qubit(0)) == (0,)


def test_the_packing_graph_has_each_gate_on_one_edge():
    analysis = find_packets(uccsd(4), alternating(uccsd(4)))
    graph = analysis.packing_graph()
    assert nx.is_bipartite(graph)
    on_edges = sorted(gate for *_, gates in graph.edges(data="gates") for gate in gates)
    assert on_edges == list(range(len(analysis.gates)))
    assert {kind for *_, kind in graph.edges(data="type")} == {"DD"}
    assert all(data == {"qubit": p.root, "gates": p.gates} for p, data in graph.nodes(data=True))


def test_the_intrinsic_conflicts_of_a_swap():
    hops = {("BB", 0, (0, 2), 1, (0, 2)), ("BB", 1, (0, 2), 0, (0, 2))}
    gates = {("DD", q, (g,), 1 - q, (g,)) for q in (0, 1) for g in range(3)}
    assert edges(SWAP.conflict_graph()) == hops
    assert edges(SWAP.conflict_graph(level="kernel")) == hops | gates


def test_the_extrinsic_conflicts_of_a_swap():
    expected = {("DB", q, (1,), q, (0, 2)) for q in (0, 1)}
    assert edges(SWAP.conflict_graph(kind="extrinsic")) == expected
    assert edges(SWAP.conflict_graph(kind="extrinsic", level="kernel")) == expected


def test_packets_side_by_side_compete_for_link_qubits():
    circuit = Circuit(4).CZ(0, 2).CZ(1, 3).CZ(0, 3).CZ(1, 2)
    analysis = find_packets(circuit, {"a": [0, 1], "b": [2, 3]})
    kernels = analysis.conflict_graph(kind="extrinsic", level="kernel")
    assert sorted(kind for *_, kind in kernels.edges(data="type")) == ["BB"] * 4 + ["DD"] * 8
    assert {edge[0] for edge in edges(analysis.conflict_graph(kind="extrinsic"))} == {"DD"}


def test_the_options_give_roots_and_link_qubits():
    options = SWAP.options()
    assert [option.ebits for option in options] == [2] * 4
    assert sorted(tuple(o.link_qubits.values()) for o in options) == [
        (0, 2),
        (1, 1),
        (1, 1),
        (2, 0),
    ]
    for option in [*options, SWAP.packing()]:
        assert sorted(gate for root in option.roots for gate in root.gates) == [0, 1, 2]


@pytest.mark.parametrize("seed", range(25))
def test_every_minimum_vertex_cover_is_found_once(seed):
    rng = random.Random(seed)
    pairs = sorted({(rng.randrange(5), 5 + rng.randrange(5)) for _ in range(7)})
    for size in range(6):
        sets = map(frozenset, combinations(range(10), size))
        if covers := [s for s in sets if all(s.intersection(pair) for pair in pairs)]:
            break
    assert sorted(map(sorted, minimum_vertex_covers(pairs))) == sorted(map(sorted, covers))


def test_unknown_choices_are_refused():
    with pytest.raises(OptionError, match="unknown level 'gate'"):
        SWAP.conflict_graph(level="gate")
    with pytest.raises(OptionError, match="unknown kind"):
        SWAP.conflict_graph(kind="both")
    with pytest.raises(OptionError, match="no packing method"):
        SWAP.packing("pauli")
