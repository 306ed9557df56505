import json

import numpy as np
import pytest
import sympy
from pytket import Bit, Circuit, OpType, Qubit
from pytket.circuit import (
    CircBox,
    CustomGateDef,
    Op,
    PauliExpBox,
    PauliExpCommutingSetBox,
    PhasePolyBox,
    QControlBox,
    StatePreparationBox,
    Unitary1qBox,
)
from pytket.pauli import Pauli

from pytket_embedpack.errors import FormatError, LimitError
from pytket_embedpack.files.circuit_json import circuit_from_json
from pytket_embedpack.files.placements import placement_from_json
from pytket_embedpack.files.text import parse_json

A, B = sympy.symbols("a λ_1")


def test_boxes_symbols_and_classical_operations_pass_the_checks():
    circuit = Circuit(3, 3).Rz(sympy.cos(A) ** 2 / sympy.sqrt(B) - 2**A + sympy.atan2(A, B), 0)
    for box in (
        PauliExpBox([Pauli.X, Pauli.I], A),
        PauliExpCommutingSetBox([([Pauli.I, Pauli.Z], 1e-9)]),
        PhasePolyBox(Circuit(2).CX(0, 1).Rz(B, 1)),
        QControlBox(CircBox(Circuit(1).H(0)), 2),
        StatePreparationBox(np.array([0, 1])),
        Unitary1qBox(np.eye(2)),
    ):
        circuit.add_gate(box, list(range(box.n_qubits)))
    circuit.add_custom_gate(CustomGateDef.define("g", Circuit(1).Rx(A**2, 0), [A]), [B], [0])
    circuit.X(0, condition=(Bit(0) ^ Bit(1)) & Bit(2)).SWAP(0, 1).replace_SWAPs()
    data = json.loads(json.dumps(circuit.to_dict()))
    assert circuit_from_json(data) == Circuit.from_dict(data)


def holding(op, width=1):
    data = Circuit(width).to_dict()
    data["commands"] = [{"op": op, "args": data["qubits"]}]
    return data


def boxed(kind, **fields):
    return {"type": kind, "box": {"type": kind, "id": "0" * 32, **fields}}


def rotation(angle):
    return {"type": "Rz", "params": [angle]}


def nested(levels, wrap, op):
    for _ in range(levels):
        op = wrap(op)
    return holding(op)


def squaring(op):
    gate = {"name": "g", "args": ["a"], "definition": holding(op)}
    return boxed("CustomGate", gate=gate, params=["a*a"])


HOSTILE = {
    "power": holding(rotation("a*9**9**9")),
    "small power": holding(rotation("(1/9)**999999999")),
    "brackets": holding(rotation("(" * 9000 + "1" + ")" * 9000)),
    "squaring arguments": nested(40, squaring, rotation("a")),
    "boxes": nested(101, lambda op: boxed("CircBox", circuit=holding(op)), rotation("1")),
    "doubling": nested(
        40,
        lambda op: boxed("ConjugationBox", compute=op, action={"type": "X"}, uncompute=None),
        rotation("1"),
    ),
    "controls": holding(boxed("QControlBox", op={"type": "X"}, n_controls=999999999)),
    "width": holding({"type": "CnX", "n_qb": 999999999}),
    "qubits": {**holding(rotation("1")), "qubits": [["q", [i]] for i in range(10_001)]},
}


@pytest.mark.parametrize("case", HOSTILE)
def test_hostile_sizes_never_reach_pytket(case):
    with pytest.raises(LimitError):
        circuit_from_json(HOSTILE[case])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "not a circuit"),
        ({"commands": []}, "lacks the field 'qubits'"),
        (holding({"type": "Magic"}), "damaged"),
        (holding({"type": "CX"}), "damaged"),
        (holding(rotation("nan")), "NaN"),
        (holding(rotation("1/0")), "NaN"),
        (holding(rotation("a*1e999")), "NaN"),
        (holding(rotation("gamma(999999999)")), "'gamma' is unknown"),
        (holding(rotation("0,5")), "cannot be read"),
        (holding(boxed("Unitary1qBox", matrix=[[[1, 0]] * 9] * 9)), "not 2 by 2"),
        (holding(boxed("PauliExpBox", paulis=["x"], phase="1")), "'x' is not a Pauli letter"),
        (holding({"type": "ClExpr", "expr": {"op": "BitNot", "args": [{}]}}), "unknown kind"),
        (holding({"conditional": {"value": 2**32, "width": 40}}), "does not fit"),
        (
            {**Circuit(2).to_dict(), "implicit_permutation": [[["q", [0]], ["q", [1]]]]},
            "not a permutation",
        ),
    ],
)
def test_damaged_circuits_are_refused(data, message):
    with pytest.raises(FormatError, match=message):
        circuit_from_json(data)


def test_an_ordinary_controlled_gate_is_within_the_limits():
    circuit = Circuit(200).add_gate(QControlBox(Op.create(OpType.X), 199), list(range(200)))
    assert circuit_from_json(circuit.to_dict()) == circuit


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ('{"a": [0],\n"b": }', FormatError, "line 2, column 6"),
        ('{"a": [0], "a": [1]}', FormatError, "'a' appears twice"),
        ("[NaN]", FormatError, "not finite"),
        ("[1e999]", FormatError, "not finite"),
        ("[" * 100_000, LimitError, "nested too deeply"),
        ("9" * 5000, LimitError, "thousands of digits"),
    ],
    ids=range(6),
)
def test_json_that_would_be_misread_is_refused(text, error, message):
    with pytest.raises(error, match=message):
        parse_json(text)


def test_a_placement_names_qubits_in_three_ways():
    qpus = {"format": [0, "q[1]", "grid[1, 2]"], "placement": [["q", [3]], "bare"]}
    expected = {
        "format": [0, Qubit(1), Qubit("grid", 1, 2)],
        "placement": [Qubit(3), Qubit("bare", [])],
    }
    assert placement_from_json(qpus) == expected
    assert placement_from_json({"placement": qpus}) == expected


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([0, 1], "must be a JSON object"),
        ({}, "names no QPU"),
        ({"a": 2}, "'a' needs a list"),
        ({"a": [True]}, "True is not a qubit"),
        ({"a": [0.5]}, "0.5 is not a qubit"),
        ({"a": ["q[99999999999]"]}, "is not a qubit"),
        ({"format": "embedpack-network"}, "embedpack-placement"),
        ({"version": 2, "placement": {"a": []}}, "upgrade"),
        ({"placement": {"a": []}, "pins": {}}, "unknown field 'pins'"),
    ],
)
def test_bad_placements_are_refused(data, message):
    with pytest.raises(FormatError, match=message):
        placement_from_json(data)
