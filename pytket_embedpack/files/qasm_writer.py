"""OpenQASM 2 that both pytket and Qiskit load, with angles in full precision."""

import json
from collections import defaultdict

from pytket import Circuit, Qubit
from pytket.circuit import UnitID

from pytket_embedpack.errors import FormatError
from pytket_embedpack.files.names import qasm_names
from pytket_embedpack.files.steps import Step, plain_steps


def write_qasm(circuit: Circuit) -> str:
    """The program of `circuit`. Boxes are opened, and the global phase is left out."""
    if symbols := sorted(map(str, circuit.free_symbols())):
        raise _cannot_say(f"the symbol {symbols[0]!r}")
    units: list[UnitID] = [*circuit.qubits, *circuit.bits]
    stand_ins = qasm_names(units)
    labels = {unit: str(stand_ins.get(unit, unit)) for unit in units}
    registers: dict[str, list[UnitID]] = defaultdict(list)
    for unit in units:
        registers[stand_ins.get(unit, unit).reg_name].append(unit)
    homes = {unit: (name, members) for name, members in registers.items() for unit in members}

    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";']
    # JSON quoting keeps any name on its one line of comment.
    lines += [f"// {new} stands for {json.dumps(str(old))}" for old, new in stand_ins.items()]
    for name, members in registers.items():
        lines.append(
            f"{'qreg' if isinstance(members[0], Qubit) else 'creg'} {name}[{len(members)}];"
        )
    for step in plain_steps(circuit):
        if statement := _statement(step, labels):
            lines.append(_condition(step, homes) + statement)
    return "\n".join(lines) + "\n"


def _statement(step: Step, labels: dict[UnitID, str]) -> str:
    if not step.name:
        raise _cannot_say(f"the operation {step.op.type.name}")
    if step.name == "measure":
        return f"measure {labels[step.units[0]]} -> {labels[step.units[1]]};"
    qubits = ",".join(labels[unit] for unit in step.units if isinstance(unit, Qubit))
    angles = f"({','.join(map(_radians, step.half_turns))})" if step.half_turns else ""
    # A barrier on bits alone has no form, and no effect on the outcome.
    return f"{step.name}{angles} {qubits};" if qubits else ""


def _radians(half_turns: float) -> str:
    digits = repr(half_turns)
    # The grammar wants a point in every real number.
    return f"{digits if '.' in digits else digits.replace('e', '.0e')}*pi"


def _condition(step: Step, homes: dict[UnitID, tuple[str, list[UnitID]]]) -> str:
    if not step.condition:
        return ""
    name, members = homes[next(iter(step.condition))]
    if step.condition.keys() != set(members):
        bits = ", ".join(map(str, step.condition))
        raise _cannot_say(f"a condition on {bits}, which is not one whole register")
    return f"if({name}=={sum(step.condition[bit] << i for i, bit in enumerate(members))}) "


def _cannot_say(what: str) -> FormatError:
    return FormatError(f"OpenQASM 2 cannot express {what}; write JSON instead, as in -o out.json")
