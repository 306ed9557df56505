"""Cases: a circuit, by recipe or by file, and the QPUs to distribute it over."""

import gzip
import math
import tempfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from pytket import Circuit, OpType

from benchmarks import circuits
from pytket_embedpack.errors import EmbedpackError, FormatError
from pytket_embedpack.files import read_circuit
from pytket_embedpack.files.text import MAX_CIRCUIT_BYTES

Source = dict[str, Any]  # {"file": path}, or {"family": generator's name, "options": {...}}
SUFFIXES = (".qasm", ".json", ".qasm.gz", ".json.gz")
LONGEST_TRIAL = 875  # the excitations of one whole 20-qubit UCCSD ansatz
LENGTH_OPTION = {"uccsd": "excitations", "pauli_gadgets": "gadgets"}  # "layers" for the others


@dataclass(frozen=True)
class Case:
    """One input. Each process builds the circuit itself, so that large ones need no file.

    Attributes:
        servers: the qubits of each QPU, by position. Only their number counts unless `placed`.
        edges: the pairs of QPUs that can share a Bell pair, by position in `servers`.
    """

    name: str
    source: Source
    servers: list[list[int]]
    edges: list[tuple[int, int]]
    placed: bool


def generated(family: str, n_qubits: int, **options: Any) -> Source:
    """The recipe that calls the generator named `family`."""
    return {"family": family, "options": {"n_qubits": n_qubits, **options}}


def of_size(family: str, n_qubits: int, gates: int) -> Source:
    """The recipe for a circuit of about `gates` gates."""
    option, length = LENGTH_OPTION.get(family, "layers"), 20
    for _ in range(2):  # steps differ in size, so a short trial gives only a first guess
        trial = min(length, LONGEST_TRIAL)
        per_step = build(generated(family, n_qubits, **{option: trial})).n_gates / trial
        length = math.ceil(gates / max(per_step, 1))
    return generated(family, n_qubits, **{option: length})


def build(source: Source) -> Circuit:
    """The circuit of a recipe or a file."""
    if "file" in source:
        return without_readout(_read(Path(source["file"])))
    return getattr(circuits, source["family"])(**source["options"])


def without_readout(circuit: Circuit) -> Circuit:
    """`circuit` less its barriers and final measurements, which pytket-dqc would refuse."""
    circuit = circuit.copy()
    circuit.replace_implicit_wire_swaps()
    kept, used = [], set()
    for command in reversed(circuit.get_commands()):
        final = command.op.type == OpType.Measure and used.isdisjoint(command.args)
        if not final and command.op.type != OpType.Barrier:
            kept.append(command)
            used.update(command.args)
    if any(bit in used for bit in circuit.bits):
        return circuit  # it is not unitary either way
    bare = Circuit()
    for qubit in circuit.qubits:
        bare.add_qubit(qubit)
    for command in reversed(kept):
        bare.add_gate(command.op, command.args)
    return bare


def label(source: Source) -> str:
    """A recipe as the call that it stands for."""
    n_qubits, *options = source["options"].items()
    arguments = [str(n_qubits[1]), *(f"{key}={value}" for key, value in options)]
    return f"{source['family']}({', '.join(arguments)})"


def split(name: str, source: Source, n_qubits: int, first: Sequence[int]) -> Case:
    """Two QPUs, of which one holds the qubits `first`."""
    rest = [q for q in range(n_qubits) if q not in first]
    return Case(name, source, [list(first), rest], [(0, 1)], placed=True)


def halves(source: Source) -> Case:
    """A generated circuit with its lower and upper qubits on two QPUs."""
    n_qubits = source["options"]["n_qubits"]
    return split(label(source), source, n_qubits, range(n_qubits // 2))


def alternating(source: Source) -> Case:
    """A generated circuit with its even and odd qubits on two QPUs."""
    n_qubits = source["options"]["n_qubits"]
    return split(f"{label(source)}, alternating", source, n_qubits, range(0, n_qubits, 2))


def unplaced(source: Source, shape: str, capacities: Sequence[int]) -> Case:
    """A generated circuit on a "line", a "ring" or a "star", with the placement left open."""
    count = len(capacities)
    line = list(pairwise(range(count)))
    shapes = {"line": line, "ring": [*line, (0, count - 1)], "star": [(0, b) for _, b in line]}
    servers = [[sum(capacities[:i]) + q for q in range(capacities[i])] for i in range(count)]
    sizes = f"{count}×{capacities[0]}" if len(set(capacities)) == 1 else list(capacities)
    name = f"{label(source)}, {shape} of {sizes}"
    return Case(name, source, servers, shapes[shape], placed=False)


def circuit_files(folder: Path) -> list[Path]:
    """The files of `folder` that are named like circuits."""
    return sorted(path for path in folder.iterdir() if path.name.lower().endswith(SUFFIXES))


def from_file(path: Path) -> Case:
    """The circuit in `path`, with its lower and upper qubits on two QPUs."""
    n_qubits = _read(path).n_qubits
    if n_qubits < 2:
        raise FormatError(f"{path}: a circuit needs two qubits or more to be cut in halves")
    return split(path.name, {"file": str(path.resolve())}, n_qubits, range(n_qubits // 2))


def _read(path: Path) -> Circuit:
    if path.suffix.lower() != ".gz":
        return read_circuit(path)
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, path.stem)
        try:
            with gzip.open(path) as file:
                # One byte past the limit is enough for the reader to refuse the file.
                plain.write_bytes(file.read(MAX_CIRCUIT_BYTES + 1))
            return read_circuit(plain)
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise FormatError(f"{path}: this is no whole gzip file ({error})") from error
        except EmbedpackError as error:
            raise FormatError(str(error).replace(str(plain), str(path))) from error
