"""A circuit as plain steps in the gates that other tools know, up to a global phase."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pytket import Circuit, OpType
from pytket.circuit import Conditional, Op, UnitID
from pytket.passes import AutoRebase, DecomposeBoxes

from pytket_embedpack.errors import CircuitError
from pytket_embedpack.files.gates import PORTABLE

_NAMES = {
    **{native.type: name for name, native in PORTABLE.items()},
    OpType.V: "sx",
    OpType.Vdg: "sxdg",
    OpType.Measure: "measure",
    OpType.Reset: "reset",
    OpType.Barrier: "barrier",
}
_REBASE = AutoRebase({OpType.CX, OpType.TK1})


class Step(NamedTuple):
    """One operation. `name` is OpenQASM's, and empty where only `op` can say what it is."""

    name: str
    half_turns: list[float]
    units: Sequence[UnitID]
    condition: dict[UnitID, int]  # what each bit must read
    op: Op


def plain_steps(circuit: Circuit) -> Iterator[Step]:
    """The steps of `circuit`, which has no free symbols, with its boxes opened."""
    flat = circuit.copy()
    DecomposeBoxes().apply(flat)
    flat.replace_implicit_wire_swaps()
    for command in flat.get_commands():
        op, units = command.op, command.args
        condition: dict[UnitID, int] = {}
        possible = True
        while isinstance(op, Conditional):
            value, width = op.value, op.width
            possible &= not value >> width
            for i, bit in enumerate(units[:width]):
                possible &= condition.setdefault(bit, value >> i & 1) == value >> i & 1
            op, units = op.op, units[width:]
        if possible:
            yield from _steps(op, units, condition)


def _steps(op: Op, units: Sequence[UnitID], condition: dict[UnitID, int]) -> Iterator[Step]:
    kind = op.type
    if kind == OpType.Phase:
        return
    if kind == OpType.TK1:
        first, middle, last = _half_turns(op)
        yield Step("u3", [middle, first - 0.5, last + 0.5], units, condition, op)
    elif kind == OpType.Barrier:
        yield Step("barrier", [], units, {}, op)
    elif kind in _NAMES:
        yield Step(_NAMES[kind], _half_turns(op), units, condition, op)
    elif op.is_gate() and kind != OpType.Collapse:
        _half_turns(op)
        gate = Circuit(len(units)).add_gate(op, list(range(len(units))))
        _REBASE.apply(gate)
        for command in gate.get_commands():
            inner = [units[qubit.index[0]] for qubit in command.args]
            yield from _steps(command.op, inner, condition)
    else:
        yield Step("", [], units, condition, op)


def _half_turns(op: Op) -> list[float]:
    try:
        angles = [float(angle) for angle in op.params]
    except TypeError:
        angles = [math.nan]
    if not all(map(math.isfinite, angles)):
        raise CircuitError(f"the gate {op} has an angle that is not a finite number; give one")
    return angles
