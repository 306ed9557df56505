"""What pytket's classical operations compute. Registers are little-endian."""

import operator
from collections.abc import Callable, Iterable
from functools import partial, reduce
from typing import Any

from pytket import Circuit, OpType
from pytket.circuit import ClBitVar, ClExpr, ClExprOp, ClRegVar, Op, WiredClExpr

CLASSICAL_TYPES = {
    OpType.SetBits,
    OpType.CopyBits,
    OpType.RangePredicate,
    OpType.ExplicitPredicate,
    OpType.ExplicitModifier,
    OpType.MultiBit,
    OpType.ClassicalTransform,
    OpType.ClExpr,
}

_WORD = 64  # pytket's registers hold at most this many bits

# By the name of the `ClOp`, less its "Bit" or "Reg".
_BINARY: dict[str, Callable[[int, int], int]] = {
    "And": operator.and_,
    "Or": operator.or_,
    "Xor": operator.xor,
    "Eq": operator.eq,
    "Neq": operator.ne,
    "Lt": operator.lt,
    "Gt": operator.gt,
    "Leq": operator.le,
    "Geq": operator.ge,
    "Add": operator.add,
    "Sub": operator.sub,
    "Mul": operator.mul,
    "Div": lambda left, right: left // right if right else 0,
    "Pow": lambda left, right: pow(left, right, 1 << _WORD),
    "Lsh": lambda left, right: left << min(right, _WORD),
    "Rsh": operator.rshift,
}


def classical_function(op: Op, n_bits: int) -> Callable[[list[int]], list[int]]:
    """The map from the values of `op`'s arguments before it to their values after it."""
    if isinstance(op, ClExprOp):
        return partial(_assign, op.expr)
    # Truth tables are only exposed in the serial form.
    holder = Circuit(0, n_bits)
    holder.add_gate(op, holder.bits)
    return partial(_apply, holder.to_dict()["commands"][0]["op"])


def _number(bits: Iterable[int]) -> int:
    return sum(bit << place for place, bit in enumerate(bits))


def _apply(op: dict[str, Any], old: list[int]) -> list[int]:
    fields = op["classical"]
    match op["type"]:
        case "SetBits":
            return [int(value) for value in fields["values"]]
        case "CopyBits":
            return 2 * old[: fields["n_i"]]
        case "RangePredicate":
            return [*old[:-1], int(fields["lower"] <= _number(old[:-1]) <= fields["upper"])]
        case "ExplicitPredicate":
            return [*old[:-1], int(fields["values"][_number(old[:-1])])]
        case "ExplicitModifier":
            return [*old[:-1], int(fields["values"][_number(old)])]
        case "ClassicalTransform":
            return [fields["values"][_number(old)] >> place & 1 for place in range(len(old))]
        case _:  # MultiBit
            size = len(old) // max(fields["n"], 1) or 1
            groups = (old[start : start + size] for start in range(0, len(old), size))
            return [bit for group in groups for bit in _apply(fields["op"], group)]


def _assign(wired: WiredClExpr, old: list[int]) -> list[int]:
    value, new = _evaluate(wired.expr, wired, old), list(old)
    for place, position in enumerate(wired.output_posn):
        new[position] = value >> place & 1
    return new


def _evaluate(term: int | ClBitVar | ClRegVar | ClExpr, wired: WiredClExpr, old: list[int]) -> int:
    if isinstance(term, int):
        return term
    if isinstance(term, ClBitVar):
        return old[wired.bit_posn[term.index]]
    if isinstance(term, ClRegVar):
        return _number(old[position] for position in wired.reg_posn[term.index])
    values = [_evaluate(arg, wired, old) for arg in term.args]
    mask = 1 if term.op.name.startswith("Bit") else (1 << _WORD) - 1
    match term.op.name[3:]:
        case "Zero":
            return 0
        case "One":
            return mask
        case "Not":
            return ~values[0] & mask
        case "Neg":
            return -values[0] & mask
        case name:
            return int(reduce(_BINARY[name], values)) & mask
