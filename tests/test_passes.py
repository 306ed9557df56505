"""The passes, in pytket's sequences and on Aer."""

import json
import pickle

import pytest
from pytket import Circuit, Qubit
from pytket.extensions.qiskit import AerBackend
from pytket.passes import (
    BasePass,
    FullPeepholeOptimise,
    RemoveRedundancies,
    RenameQubitsPass,
    SequencePass,
)
from pytket.predicates import CompilationUnit
from random_circuits import line, random_circuit

from benchmarks.circuits import uccsd
from pytket_embedpack import (
    CPhaseConversion,
    DistributeCircuit,
    EmbeddingPacking,
    FormatError,
    OptionError,
    PacketIdentification,
    PlacementError,
    distribute,
    pass_from_dict,
    verify,
)

PLACEMENT = {"a": [0, Qubit(2)], "b": [1, 3]}
PASSES = [
    CPhaseConversion(tolerance=1e-5),
    PacketIdentification(PLACEMENT),
    EmbeddingPacking(PLACEMENT, link_qubits={"a": 0, "b": 1}, method="heuristic"),
    DistributeCircuit(network=line(1, 1, 2), pinned={"a": [Qubit(3)]}, link_qubits=1, seed=4),
]


@pytest.mark.parametrize("level", range(4))
def test_the_sequence_runs_on_aer_and_gives_the_originals_distribution(level):
    circuit = Circuit(4).X(0).H(1).add_circuit(uccsd(4), [0, 1, 2, 3])
    exact = abs(circuit.get_statevector()) ** 2
    backend, packing, shots = AerBackend(), EmbeddingPacking(PLACEMENT, link_qubits=2), 600
    passes = [CPhaseConversion(), PacketIdentification(PLACEMENT), packing]
    SequencePass([*passes, backend.default_compilation_pass(level)]).apply(circuit.measure_all())
    counts = packing.result.counts(backend.run_circuit(circuit, n_shots=shots, seed=1))
    seen = {int("".join(map(str, bits)), 2): count / shots for bits, count in counts.items()}
    assert all(exact[outcome] > 1e-9 for outcome in seen)
    assert sum(abs(p - seen.get(outcome, 0)) for outcome, p in enumerate(exact)) / 2 < 0.06


@pytest.mark.parametrize("between", [[], [FullPeepholeOptimise()], [RemoveRedundancies()]])
def test_packing_is_right_after_any_other_pass(between):
    circuit, packing = random_circuit(5), EmbeddingPacking(PLACEMENT)
    first = [CPhaseConversion(), PacketIdentification(PLACEMENT)] if between else []
    output = circuit.copy()
    SequencePass([*first, *between, packing], strict=False).apply(output)
    assert output == packing.result.circuit
    assert verify(circuit, packing.result).ebits > 0


def test_the_first_two_passes_do_not_change_the_ebits():
    circuit, packing, packets = (
        uccsd(4),
        EmbeddingPacking(PLACEMENT),
        PacketIdentification(PLACEMENT),
    )
    SequencePass([CPhaseConversion(), packets, packing]).apply(circuit.copy())
    assert packing.result.ebits == distribute(circuit, PLACEMENT, method="optimal").ebits
    assert len(packets.result.gates) == packing.result.nonlocal_gates


@pytest.mark.parametrize("each", PASSES)
def test_a_pass_round_trips_with_its_options(each):
    assert isinstance(each, BasePass)
    stored = json.loads(json.dumps(each.to_dict()))
    assert f"embedpack.{type(each).__name__} " in json.dumps(stored)
    expected = random_circuit(1)
    each.apply(expected)
    for again in (pass_from_dict(stored), pickle.loads(pickle.dumps(each))):
        circuit = random_circuit(1)
        again.apply(circuit)
        assert (type(again), circuit) == (type(each), expected)


def test_a_sequence_that_holds_our_passes_round_trips():
    sequence = SequencePass([RemoveRedundancies(), *PASSES[:3]])
    first, second = random_circuit(2), random_circuit(2)
    sequence.apply(first)
    pass_from_dict(sequence.to_dict()).apply(second)
    assert first == second
    assert Qubit("link_b", 0) in second.qubits


@pytest.mark.parametrize("data", [{}, {"label": "embedpack.Nothing {}"}, {"label": "embedpack. ["}])
def test_a_damaged_pass_is_refused(data):
    with pytest.raises(FormatError):
        pass_from_dict(data)


def test_the_maps_of_a_compilation_unit_hold_every_qubit_in_place():
    unit = CompilationUnit(random_circuit(3))
    SequencePass(PASSES[:3]).apply(unit)
    identity = {qubit: qubit for qubit in unit.circuit.qubits}
    assert len(identity) > 4
    for found in (unit.initial_map, unit.final_map):
        assert {key: value for key, value in found.items() if isinstance(key, Qubit)} == identity


def test_the_first_two_passes_keep_the_maps_that_an_earlier_pass_made():
    renamed = {Qubit(index): Qubit("r", 3 - index) for index in range(4)}
    unit = CompilationUnit(random_circuit(3))
    passes = [RenameQubitsPass(renamed), CPhaseConversion(), PacketIdentification({"a": range(4)})]
    SequencePass(passes).apply(unit)
    assert renamed.items() <= unit.initial_map.items()
    assert renamed.items() <= unit.final_map.items()


@pytest.mark.parametrize("kind", [PacketIdentification, EmbeddingPacking, DistributeCircuit])
def test_a_bad_placement_leaves_the_circuit_as_it_was(kind):
    circuit, each = random_circuit(4), kind({"a": [0, 1], "b": [2]})
    with pytest.raises(PlacementError, match=r"q\[3\] is not placed"):
        SequencePass([each]).apply(circuit)
    assert circuit == random_circuit(4)
    assert each.result is None


def test_embedding_packing_takes_only_packing_methods():
    with pytest.raises(OptionError, match="DistributeCircuit"):
        EmbeddingPacking(PLACEMENT, method="pauli")
