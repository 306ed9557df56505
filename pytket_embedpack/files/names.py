"""Register names: which are ours, and which OpenQASM 2 loaders would reject."""

import re
from collections import defaultdict
from collections.abc import Iterable

from pytket import Bit, Circuit, Qubit
from pytket.circuit import UnitID

from pytket_embedpack.files.angles import FUNCTIONS
from pytket_embedpack.files.gates import NATIVE

LINK = "link_"
SCRATCH = "tk_SCRATCH_BIT"  # pytket's name for the bits that hold a comparison
_MESSAGE = re.compile(r"msg_(\w+)_[0-9]+")
# Qiskit keeps registers, gates and keywords in one namespace.
_RESERVED = {
    *NATIVE,
    *FUNCTIONS,
    *("u0", "cu", "rccx", "rc3x", "c3sqrtx", "delay"),
    *("barrier", "creg", "extern", "gate", "if", "include", "measure", "opaque", "pi", "qreg"),
    "reset",
}


def link_registers(circuit: Circuit) -> dict[str, list[Qubit]]:
    """The link qubits of a distributed circuit, ports included, by QPU."""
    links = defaultdict(list)
    for qubit in circuit.qubits:
        if qubit.reg_name.startswith(LINK):
            links[qubit.reg_name.removeprefix(LINK)].append(qubit)
    return dict(links)


def user_bits(circuit: Circuit) -> list[Bit]:
    """The bits of `circuit` that are not message bits."""
    qpus = link_registers(circuit)
    return [
        bit
        for bit in circuit.bits
        if not ((message := _MESSAGE.fullmatch(bit.reg_name)) and message[1] in qpus)
    ]


def qasm_names(units: Iterable[UnitID]) -> dict[UnitID, UnitID]:
    """A stand-in for each qubit or bit that OpenQASM 2 cannot name.

    Such a register becomes `r_<name>`, numbered from 0 in order. Our own registers never start
    with `r_`, so a circuit and its distribution get the same stand-ins.
    """
    registers = defaultdict(list)
    for unit in units:
        registers[unit.reg_name].append(unit)
    taken = set(registers)
    stand_ins: dict[UnitID, UnitID] = {}
    for name in sorted(registers):
        members = sorted(registers[name], key=lambda unit: unit.index)
        dense = all(unit.index == [i] for i, unit in enumerate(members))
        if dense and re.fullmatch(r"[a-z]\w*", name, re.ASCII) and name not in _RESERVED:
            continue
        alias = "r_" + re.sub(r"\W", "_", name, flags=re.ASCII)
        while alias in taken:
            alias += "_"
        taken.add(alias)
        for i, unit in enumerate(members):
            stand_ins[unit] = Qubit(alias, i) if isinstance(unit, Qubit) else Bit(alias, i)
    return stand_ins
