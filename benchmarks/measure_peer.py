"""Measure pytket-dqc on one case. This runs in pytket-dqc's own interpreter."""

from collections.abc import Iterator
from unittest.mock import patch

from pytket import Circuit, OpType
from pytket.passes import DecomposeBoxes
from pytket_dqc import Distribution, NISQNetwork
from pytket_dqc.circuits import HypergraphCircuit
from pytket_dqc.distributors import CoverEmbeddingSteinerDetached, PartitioningAnnealing
from pytket_dqc.placement import Placement
from pytket_dqc.refiners import VertexCover
from pytket_dqc.utils import DQCPass, check_equivalence, ebit_cost, ebit_memory_required

from benchmarks.probe import Figures, Job, serve, time_limit, timed


def distribute(circuit: Circuit, job: Job) -> tuple[Distribution, Circuit]:
    """Rebase `circuit` in place, plan its distribution and emit that."""
    DecomposeBoxes().apply(circuit)
    DQCPass().apply(circuit)
    network = NISQNetwork(job["edges"], dict(enumerate(job["servers"])))
    if job["placed"]:
        qubits = circuit.qubits
        home = {qubits[q]: server for server, held in enumerate(job["servers"]) for q in held}
        hypergraph = HypergraphCircuit(circuit)
        # The refiner keeps the qubits' servers and chooses those of the gates anew.
        servers = dict.fromkeys(hypergraph.vertex_list, 0)
        for vertex in hypergraph.get_qubit_vertices():
            servers[vertex] = home[hypergraph.get_qubit_of_vertex(vertex)]
        distribution = Distribution(hypergraph, Placement(servers), network)
        VertexCover().refine(distribution, vertex_cover_alg="networkx")
    else:
        # Its default start gives vertices no weight, which KaHyPar 1.3.4, 1.3.5 and 1.3.7 refuse.
        distribution = CoverEmbeddingSteinerDetached().distribute(
            circuit, network, initial_distributor=PartitioningAnnealing(), seed=0
        )
    return distribution, distribution.to_pytket_circuit()


def measure(job: Job) -> Iterator[Figures]:
    """The time and memory, the figures of the emitted circuit, and then how it was checked."""
    # A first small run keeps lazy imports out of the time.
    distribute(Circuit(2).CX(0, 1), {"edges": [[0, 1]], "servers": [[0], [1]], "placed": True})
    circuit = Circuit.from_dict(job["circuit"])
    # Emission ends with an equivalence check. That is put off until the clock has stopped, as
    # ours is. Python's -O would skip it too, but pytket-dqc crashes without its other assertions.
    with patch("pytket_dqc.circuits.distribution.check_equivalence", return_value=True):
        (distribution, emitted), figures = timed(lambda: distribute(circuit, job), job["timeout"])
    memory = ebit_memory_required(emitted)
    yield figures | {
        "ebits": ebit_cost(emitted),
        "link_qubits": [memory.get(server, 0) for server in range(len(job["servers"]))],
        # Its starting and ending processes are opaque gates, so their own CX are not counted.
        "two_qubit_gates": emitted.n_2qb_gates() - emitted.n_gates_of_type(OpType.CustomGate),
    }
    with time_limit(job["verify_timeout"]):
        proven = check_equivalence(circuit, emitted, distribution.get_qubit_mapping())
    yield {"verified": "its own ZX check" if proven else "no: its ZX check was inconclusive"}


if __name__ == "__main__":
    serve(measure)
