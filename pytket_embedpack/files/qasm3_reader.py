"""OpenQASM 3, as far as Qiskit's importer reads it and a pytket circuit can hold it."""

import io
import math
import re
import warnings
from collections.abc import Sequence
from contextlib import redirect_stderr
from typing import Any

import openqasm3
import qiskit_qasm3_import
import sympy
from pytket import Bit, Circuit, OpType, Qubit
from pytket.circuit import Op
from qiskit.circuit import ClassicalRegister, ParameterExpression, QuantumCircuit
from qiskit.circuit.library import MCXGate

from pytket_embedpack.errors import EmbedpackError, FormatError, LimitError
from pytket_embedpack.files.gates import NATIVE, Condition, Native, add_op, native_op
from pytket_embedpack.files.qasm3_limits import Survey


def read_qasm3(text: str) -> Circuit:
    """The circuit of an OpenQASM 3 program. Loops are unrolled, and inputs become symbols."""
    try:
        # ANTLR prints its own copy of each syntax error.
        with redirect_stderr(io.StringIO()), warnings.catch_warnings(action="ignore"):
            program = openqasm3.parse(text)
            survey = Survey(program)
            source = qiskit_qasm3_import.convert(program)
            qubits = survey.qubits or [Qubit("node", i) for i in range(source.num_qubits)]
            circuit = Circuit()
            for qubit in qubits:
                circuit.add_qubit(qubit)
            for bit in survey.bits:
                circuit.add_bit(bit)
            _append(circuit, source, qubits, survey.bits, [])
    except (EmbedpackError, MemoryError):
        raise
    except RecursionError as error:
        raise LimitError("the program is nested too deeply for Qiskit; flatten it") from error
    except Exception as error:  # the parser and Qiskit share no base error
        raise FormatError(_describe(error)) from error
    return circuit


def _describe(error: Exception) -> str:
    cause = error.__cause__
    token = getattr(cause.args[0], "offendingToken", None) if cause and cause.args else None
    if token is not None:
        return f"line {token.line}: OpenQASM 3 does not allow {token.text!r} here"
    message = str(getattr(error, "message", error))
    if place := re.match(r"L?([0-9]+)(?:,|:C)[0-9]+: ", message):
        return f"line {place[1]}: {message[place.end() :]}"
    return f"Qiskit cannot read this OpenQASM 3: {message}"


def _append(
    circuit: Circuit,
    source: QuantumCircuit,
    qubits: Sequence[Qubit],
    bits: Sequence[Bit],
    conditions: list[Condition],
) -> None:
    units: dict[Any, Any] = dict(
        zip([*source.qubits, *source.clbits], [*qubits, *bits], strict=True)
    )
    if not conditions:
        circuit.add_phase(_half_turns(source.global_phase))
    for instruction in source.data:
        operation, name = instruction.operation, instruction.name
        on = [units[qubit] for qubit in instruction.qubits]
        into = [units[bit] for bit in instruction.clbits]
        if instruction.is_control_flow():
            for block, extra in _blocks(operation, units):
                _append(circuit, block, on, into, conditions + extra)
        elif instruction.is_standard_gate() and name in NATIVE:
            angles = [_half_turns(angle) for angle in operation.params]
            add_op(circuit, native_op(NATIVE[name], angles), on, conditions)
        elif isinstance(operation, MCXGate) and name == "mcx":
            add_op(circuit, native_op(Native(OpType.CnX, 0, len(on)), []), on, conditions)
        elif name == "measure":
            if any(into[0] in tested for tested, _ in conditions):
                raise FormatError(
                    f"an if block measures into {into[0]}, which it tests; measure into another bit"
                )
            add_op(circuit, Op.create(OpType.Measure), on + into, conditions)
        elif name == "reset":
            add_op(circuit, Op.create(OpType.Reset), on, conditions)
        elif name == "barrier":
            circuit.add_barrier(on)
        elif getattr(operation, "definition", None) is not None:
            _append(circuit, operation.definition, on, into, conditions)
        elif name != "delay":
            raise FormatError(f"pytket cannot hold the operation {name!r}; write it as gates")


def _blocks(operation: Any, units: dict[Any, Any]) -> list[tuple[QuantumCircuit, list[Condition]]]:
    """The blocks that a control-flow operation runs, each with the conditions that it adds."""
    if operation.name == "box":
        return [(operation.body, [])]
    if operation.name == "for_loop":
        values, counter, body = operation.params
        if counter is None or counter not in body.parameters:
            return [(body, []) for _ in values]
        return [(body.assign_parameters({counter: value}), []) for value in values]
    tested, value = operation.condition[0], int(operation.condition[1])
    bits = [units[bit] for bit in (tested if isinstance(tested, ClassicalRegister) else [tested])]
    blocks: list[tuple[QuantumCircuit, list[Condition]]] = [(operation.blocks[0], [(bits, value)])]
    for otherwise in operation.blocks[1:]:
        if value >> len(bits):
            return [(otherwise, [])]
        # The else branch, once for each bit that can be the first to differ.
        blocks += [
            (otherwise, [(bits[: i + 1], value % (2 << i) ^ (1 << i))]) for i in range(len(bits))
        ]
    return blocks


def _half_turns(radians: Any) -> Any:
    if isinstance(radians, ParameterExpression) and radians.parameters:
        return radians.sympify() / sympy.pi
    if not math.isfinite(float(radians)):
        raise FormatError("an angle is NaN or infinite; give a finite number")
    return float(radians) / math.pi
