"""Distribute a UCCSD circuit over two QPUs with the three passes, and run both versions on Aer."""

from pytket import Circuit
from pytket.circuit import PauliExpBox
from pytket.extensions.qiskit import AerBackend
from pytket.passes import SequencePass
from pytket.pauli import Pauli

from pytket_embedpack import CPhaseConversion, EmbeddingPacking, PacketIdentification

SHOTS = 2000
# Two electrons in four spin orbitals: each excitation's angle (in half-turns) and Pauli strings.
EXCITATIONS = [
    (0.15, "+YZXI -XZYI"),
    (0.10, "+IYZX -IXZY"),
    (0.05, "-XXXY -XXYX +XYXX -XYYY +YXXX -YXYY +YYXY +YYYX"),
]

circuit = Circuit(4).X(0).X(1)
for angle, strings in EXCITATIONS:
    for sign, *letters in strings.split():
        paulis = [Pauli[letter] for letter in letters]
        circuit.add_gate(PauliExpBox(paulis, angle if sign == "+" else -angle), circuit.qubits)
circuit.measure_all()

backend = AerBackend()
placement = {"up": [0, 2], "down": [1, 3]}  # one QPU for each spin
packing = EmbeddingPacking(placement)
distributed = circuit.copy()
SequencePass(
    [
        CPhaseConversion(),
        PacketIdentification(placement),
        packing,
        backend.default_compilation_pass(1),
    ]
).apply(distributed)

result = packing.result
print(f"non-local gates: {result.nonlocal_gates}")
print(f"ebits:           {result.ebits}")
print(f"link qubits:     {result.link_qubits}")

compiled = backend.get_compiled_circuit(circuit, 1)
before = backend.run_circuit(compiled, n_shots=SHOTS, seed=1).get_counts()
# The distributed circuit also has message bits, which `counts` leaves out.
after = result.counts(backend.run_circuit(distributed, n_shots=SHOTS, seed=1))

print(f"\noutcome  original  distributed  ({SHOTS} shots)")
for outcome in sorted(before | after):
    bits = "".join(map(str, outcome))
    print(f"{bits:7}  {before[outcome] / SHOTS:8.3f}  {after[outcome] / SHOTS:11.3f}")
