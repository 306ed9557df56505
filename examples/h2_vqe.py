"""Find the ground energy of H2 with a symbolic ansatz that is distributed once."""

from pytket import Circuit
from pytket.circuit import PauliExpBox
from pytket.extensions.qiskit import tk_to_qiskit
from pytket.passes import DecomposeBoxes
from pytket.pauli import Pauli
from qiskit.quantum_info import SparsePauliOp
from qiskit_aer import AerSimulator
from scipy.optimize import minimize
from sympy import symbols

from pytket_embedpack import distribute

# H2 at 0.7414 Å in the STO-3G basis, under the Jordan-Wigner map, in hartree. Qubit 0 is leftmost.
GROUND_ENERGY = -1.137270
TERMS = [
    (-0.09886397, "IIII"),
    (+0.17119775, "ZIII IZII"),
    (-0.22278593, "IIZI IIIZ"),
    (+0.16862219, "ZZII"),
    (+0.12054482, "ZIZI IZIZ"),
    (+0.16586702, "ZIIZ IZZI"),
    (+0.17434844, "IIZZ"),
    (+0.04532220, "XYYX YXXY"),
    (-0.04532220, "XXYY YYXX"),
]
# Qiskit has qubit 0 rightmost.
hamiltonian = SparsePauliOp.from_list(
    [(string[::-1], weight) for weight, strings in TERMS for string in strings.split()]
)

# On the Hartree-Fock state, one Pauli string does the work of each excitation.
angles = symbols("up down both")
ansatz = Circuit(4).X(0).X(1)
for string, angle in zip(("YZXI", "IYZX", "YXXX"), angles, strict=True):
    ansatz.add_gate(PauliExpBox([Pauli[letter] for letter in string], angle), ansatz.qubits)

result = distribute(ansatz, {"occupied": [0, 1], "virtual": [2, 3]}, link_qubits=1)
distributed = result.circuit.copy()
DecomposeBoxes().apply(distributed)
simulator = AerSimulator(seed_simulator=1)


def energy(values):
    """Bind the distributed circuit, and read the energy of its working qubits on Aer."""
    bound = distributed.copy()
    bound.symbol_substitution(dict(zip(angles, map(float, values), strict=True)))
    program = tk_to_qiskit(bound)
    working = next(register for register in program.qregs if register.name == "q")
    program.save_expectation_value(hamiltonian, working)
    # Every outcome of the messages leaves the same state, so one shot is exact.
    return simulator.run(program, shots=1).result().data()["expectation_value"]


start = [0.1, 0.1, 0.1]
best = minimize(energy, start, method="BFGS", options={"gtol": 1e-4})

print(f"ebits:               {result.ebits}")
print(f"link qubits:         {result.link_qubits}")
print(f"energy at the start: {energy(start):.6f} hartree")
print(f"energy found:        {best.fun:.6f} hartree, after {best.nfev} bindings")
print(f"known ground energy: {GROUND_ENERGY:.6f} hartree")
