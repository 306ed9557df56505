"""Compare fidelities on Aer when Bell pairs are noisy: packed, against one ebit a gate."""

from pytket import Circuit
from pytket.extensions.qiskit import tk_to_qiskit
from pytket.passes import DecomposeBoxes
from qiskit.quantum_info import Statevector, state_fidelity
from qiskit_aer import AerSimulator
from qiskit_aer.noise import depolarizing_error

from pytket_embedpack import distribute

SHOTS = 300
PLACEMENT = {"a": [0, 1, 2], "b": [3, 4, 5]}

# The quantum Fourier transform of a product state.
circuit = Circuit(6)
for qubit in range(6):
    circuit.Ry(0.3 + 0.1 * qubit, qubit)
for target in range(6):
    circuit.H(target)
    for control in range(target + 1, 6):
        circuit.CU1(0.5 ** (control - target), control, target)
ideal = Statevector(tk_to_qiskit(circuit))

packed = distribute(circuit, PLACEMENT, link_qubits=1, method="optimal")

# Distributing each gate by itself leaves nothing to pack.
unpacked, unpacked_ebits = Circuit(6), 0
for command in circuit.get_commands():
    piece = distribute(Circuit(6).add_gate(command.op, command.args), PLACEMENT, method="optimal")
    unpacked.append(piece.circuit)
    unpacked_ebits += piece.ebits


def fidelity(distributed, bell_fidelity):
    """The output's fidelity if each Bell pair is depolarised, and all else is perfect."""
    flat = distributed.copy()
    DecomposeBoxes().apply(flat)
    clean = tk_to_qiskit(flat)
    noise = depolarizing_error(4 / 3 * (1 - bell_fidelity), 2)
    noisy = clean.copy_empty_like()
    for gate in clean.data:
        noisy.append(gate)
        registers = {clean.find_bit(qubit).registers[0][0].name for qubit in gate.qubits}
        if registers == {"link_a", "link_b"}:  # only a Bell pair's CX spans the QPUs
            noisy.append(noise, gate.qubits)
    noisy.save_density_matrix(next(register for register in noisy.qregs if register.name == "q"))
    outcome = AerSimulator(method="statevector").run(noisy, shots=SHOTS, seed_simulator=1)
    return state_fidelity(ideal, outcome.result().data()["density_matrix"])


print(f"packed:          {packed.ebits} ebits, link qubits {packed.link_qubits}")
print(f"one ebit a gate: {unpacked_ebits} ebits")
print(f"\nBell pair  packed  one ebit a gate  (fidelities, {SHOTS} shots)")
for bell in (1.0, 0.98, 0.95, 0.9):
    print(f"{bell:9.2f}  {fidelity(packed.circuit, bell):6.3f}  {fidelity(unpacked, bell):15.3f}")
