"""Read a distributed circuit as events on wires, and follow what each wire holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum

from pytket import OpType, Qubit
from pytket.circuit import CircBox, Command

from pytket_embedpack.result import Result


class Kind(Enum):
    """What an event is. The value is its name in a legend."""

    START = "starting process"
    END = "ending process"
    SERVED = "gate on a link or moved qubit"
    HOP = "hop"
    EXTENDED = "extended embedding"
    TELEPORT = "teleportation"
    MOVE = "local move"
    LOCAL = "local gate"
    SINGLE = "one-qubit gate"
    MEASURE = "measurement or reset"


_BOXES = {
    "starting_process": Kind.START,
    "ending_process": Kind.END,
    "hopping_embedding": Kind.HOP,
    "extended_embedding": Kind.EXTENDED,
    "teleportation": Kind.TELEPORT,
    "relocation": Kind.MOVE,
}
EBITS = (Kind.START, Kind.TELEPORT)


@dataclass(slots=True)
class Event:
    """An operation. The last of a protocol's `wires` is its link or target; ports are left out."""

    kind: Kind
    wires: list[Qubit]


@dataclass(slots=True)
class Span:
    """From one event to another, by index, `wire` holds a link or a qubit away from home."""

    wire: Qubit
    first: int
    last: int
    is_link: bool


@dataclass
class Timeline:
    """The events in an order that the circuit allows, with the spans and each wire's QPU."""

    events: list[Event]
    spans: list[Span]
    qpus: dict[Qubit, str]


def read_timeline(result: Result) -> Timeline:
    """The timeline of `result.circuit`, with gates on links and moved qubits marked as served."""
    qpus = {qubit: name for name, qubits in result.placement.items() for qubit in qubits}
    working = set(qpus)
    for qubit in result.circuit.qubits:
        qpus.setdefault(qubit, qubit.reg_name.removeprefix("link_"))
    events = list(_events(result.circuit.get_commands()))
    spans = _spans(events, qpus, working)
    opened = {(span.first, span.wire) for span in spans}
    closed = {(span.last, span.wire) for span in spans}
    live: set[Qubit] = set()
    for index, event in enumerate(events):
        if event.kind is Kind.LOCAL and not live.isdisjoint(event.wires):
            event.kind = Kind.SERVED
        elif event.kind in (*EBITS, Kind.END, Kind.MOVE):
            live.difference_update(wire for wire in event.wires if (index, wire) in closed)
            live.update(wire for wire in event.wires if (index, wire) in opened)
    return Timeline(events, spans, qpus)


def _events(commands: Sequence[Command]) -> Iterator[Event]:
    for command in commands:
        op, wires = command.op, command.qubits
        if not wires or op.type == OpType.Barrier:
            continue
        if isinstance(op, CircBox) and (kind := _BOXES.get(op.circuit_name or "")):
            yield Event(kind, [*wires[:-2], wires[-1]] if kind in EBITS else wires)
        elif op.type in (OpType.Measure, OpType.Reset):
            yield Event(Kind.MEASURE, wires)
        else:
            yield Event(Kind.SINGLE if len(wires) == 1 else Kind.LOCAL, wires)


def _spans(events: Sequence[Event], qpus: dict[Qubit, str], working: set[Qubit]) -> list[Span]:
    # What each wire holds: the home QPU of a working qubit, or None for a link.
    held: dict[Qubit, str | None] = {wire: qpus[wire] for wire in working}
    since: dict[Qubit, int] = {}
    spans = []

    def leave(wire: Qubit, index: int) -> str | None:
        content = held.pop(wire, None)
        if wire in since:
            spans.append(Span(wire, since.pop(wire), index, content is None))
        return content

    def arrive(wire: Qubit, index: int, content: str | None) -> None:
        held[wire] = content
        if content != qpus[wire] or wire not in working:
            since[wire] = index

    for index, event in enumerate(events):
        source, target = event.wires[0], event.wires[-1]
        if event.kind is Kind.START:
            arrive(target, index, None)
        elif event.kind is Kind.END:
            leave(target, index)
        elif event.kind in (Kind.TELEPORT, Kind.MOVE):
            moves = [(source, target), (target, source)]
            for wire, content in [(to, leave(at, index)) for at, to in moves if at in held]:
                arrive(wire, index, content)
    # A link that is never ended has become the working qubit of its wire, and needs no span there.
    return spans
