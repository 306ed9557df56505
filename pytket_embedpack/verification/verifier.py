"""`verify`: the structure first, then equivalence by the first method that applies."""

import math
from dataclasses import dataclass
from importlib.util import find_spec

from pytket import Circuit

from pytket_embedpack.errors import NotVerifiedError, OptionError, VerificationError
from pytket_embedpack.network import is_count
from pytket_embedpack.result import Result
from pytket_embedpack.verification import contract, statevector
from pytket_embedpack.verification.replay import ROUND, Pair, compare
from pytket_embedpack.verification.steps import Kind, Reader, fuse

MAX_LIVE_QUBITS = 24
MAX_WORK = 10**10  # amplitude updates over all samples

# What floating point may add to the distance between two states: once, and for each step.
_NOISE = 1e-7
_NOISE_PER_STEP = 1e-11

_HOW = {
    "statevector": "state vectors from random entangled inputs",
    "stabilizer": "stabilizer states that cover every input",
}


@dataclass(frozen=True)
class Verification:
    """How a distributed circuit was found to be right.

    Attributes:
        method: "statevector" or "stabilizer".
        samples: the branches of measurement outcomes that were compared.
        ebits: the Bell pairs counted in the circuit.
    """

    method: str
    samples: int
    ebits: int

    def __str__(self) -> str:
        return (
            f"verified: local but for {self.ebits} Bell pair{'s' * (self.ebits != 1)}, and "
            f"equivalent on {self.samples} sample{'s' * (self.samples != 1)} of measurement "
            f"outcomes, by {_HOW[self.method]}"
        )


def verify(
    circuit: Circuit, result: Result, *, seed: int = 0, samples: int = ROUND
) -> Verification:
    """Check that `result` keeps the output contract and acts as `circuit` does.

    Args:
        circuit: the input that was distributed.
        result: what `distribute` returned for it.
        seed: seeds the input states, the measurement outcomes and the values of symbols.
        samples: the branches of outcomes to compare. From 2 on, each message takes both values.
            More are added where a conditioned operation of the input ran in none of them.

    Raises:
        VerificationError: the result has a fault, which the message names.
        NotVerifiedError: the structure is right, and equivalence could not be checked.
    """
    _check_arguments(circuit, result, seed, samples)
    where = contract.locate_qubits(circuit, result)
    contract.check_bits(circuit, result)
    n_working = circuit.n_qubits
    contract.check_link_qubits(list(where.values())[n_working:], result)
    bits = list(dict.fromkeys([*circuit.bits, *result.circuit.bits]))
    reader = Reader(where, bits, tolerance=result.tolerance, seed=int(seed))
    distributed = reader.read(result.circuit).steps
    contract.check_bell_pairs(distributed, where, n_working, result)

    original = reader.read(circuit)
    steps = [*original.steps, *distributed]
    for step in steps:
        if step.kind is Kind.OPAQUE:
            raise _unchecked(f"it cannot simulate {step.name}; verify the circuit without it")
    busy = sorted({wire for step in steps for wire in step.qubits if wire < n_working})
    names = list(where)
    created, discarded = set(circuit.created_qubits), set(circuit.discarded_qubits)
    pair = Pair(
        original=fuse(original.steps),
        distributed=fuse(distributed),
        n_working=n_working,
        n_own_bits=circuit.n_bits,
        bits=bits,
        kept=[wire for wire in busy if names[wire] not in discarded],
        allowed=_NOISE + _NOISE_PER_STEP * len(steps) + original.rounding,
    )
    inputs = [wire for wire in busy if names[wire] not in created]
    method, taken = _equivalence(pair, inputs, len(where), int(samples), int(seed))
    return Verification(method, taken, result.ebits)


def _check_arguments(circuit: Circuit, result: Result, seed: int, samples: int) -> None:
    if not isinstance(circuit, Circuit) or not isinstance(result, Result):
        raise OptionError(
            f"verify got a {type(circuit).__name__} and a {type(result).__name__}; "
            "give the input Circuit and the Result of distributing it"
        )
    if not is_count(seed):
        raise OptionError(f"seed is {seed!r}; give a whole number, 0 or more")
    if not is_count(samples) or samples < 1:
        raise OptionError(f"samples is {samples!r}; give a whole number, 1 or more")
    if not 0 <= result.tolerance < math.inf:
        raise VerificationError(f"the result's tolerance is {result.tolerance}, which is no angle")


def _equivalence(
    pair: Pair, inputs: list[int], width: int, samples: int, seed: int
) -> tuple[str, int]:
    has_stim = find_spec("stim") is not None
    if has_stim:
        from pytket_embedpack.verification.stabilizer import Stabilizer, tableaus

        gates = tableaus([*pair.original, *pair.distributed], 2 * pair.allowed)
        if gates is not None:
            return "stabilizer", compare(
                pair, lambda _: Stabilizer(inputs, width, gates), samples=samples, seed=seed
            )
    costs = [
        statevector.cost(steps, inputs, {*inputs, *pair.kept})
        for steps in (pair.original, pair.distributed)
    ]
    live, work = max(cost[0] for cost in costs), sum(cost[1] for cost in costs)
    if live <= MAX_LIVE_QUBITS and samples * work <= MAX_WORK:
        return "statevector", compare(
            pair, lambda state: statevector.Statevector(inputs, state), samples=samples, seed=seed
        )
    remedy = "verify a smaller circuit of the same kind"
    if live > MAX_LIVE_QUBITS:
        reason = f"a state vector would hold {live} qubits, and the limit is {MAX_LIVE_QUBITS}"
    else:
        reason = f"{samples} runs of so many gates on {live} qubits would take too long"
        if work <= MAX_WORK:
            remedy = f"pass samples={MAX_WORK // work}"
    if not has_stim:
        remedy += ", or install the extra 'stim', which checks Clifford circuits of any width"
    raise _unchecked(f"{reason}; {remedy}")


def _unchecked(why: str) -> NotVerifiedError:
    return NotVerifiedError(
        f"the structure and the counts passed, but equivalence was not checked: {why}"
    )
