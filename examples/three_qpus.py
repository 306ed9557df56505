"""Let the compiler place a GHZ circuit on three QPUs in a line, and run it on Aer."""

from itertools import pairwise

from pytket import Circuit
from pytket.extensions.qiskit import AerBackend

from pytket_embedpack import Network, distribute, verify

# The ladder visits the qubits out of order, so a placement by number cuts most of its rungs.
order = [0, 4, 2, 5, 1, 3]
circuit = Circuit(6).H(order[0])
for control, target in pairwise(order):
    circuit.CX(control, target)
circuit.measure_all()

network = Network({"a": 2, "b": 2, "c": 2}, edges=[("a", "b"), ("b", "c")])
by_number = distribute(circuit, {"a": [0, 1], "b": [2, 3], "c": [4, 5]}, network=network)
result = distribute(circuit, network=network)

print(f"placed by number:     {by_number.ebits} ebits, link qubits {by_number.link_qubits}")
print(f"placed automatically: {result.ebits} ebits, link qubits {result.link_qubits}")
for qpu, qubits in result.placement.items():
    print(f"  {qpu} holds {', '.join(map(str, qubits))}")
print(f"verified by: {verify(circuit, result).method}")

backend = AerBackend()
compiled = backend.get_compiled_circuit(result.circuit, 0)
counts = result.counts(backend.run_circuit(compiled, n_shots=200, seed=1))
for outcome, count in sorted(counts.items()):
    print(f"{''.join(map(str, outcome))}: {count} shots")
