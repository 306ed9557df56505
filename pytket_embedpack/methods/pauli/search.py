"""Finds a short sequence of pushes that runs every rotation, and ends at home."""

from dataclasses import dataclass
from itertools import islice

from pytket_embedpack.layout import Layout, members
from pytket_embedpack.methods.limit import Limit
from pytket_embedpack.methods.pauli.cuts import Cut
from pytket_embedpack.methods.pauli.moves import Push, State, Window
from pytket_embedpack.methods.pauli.rotations import PauliForm
from pytket_embedpack.methods.pauli.tree import Tree

_WINDOW, _OVERLAP = 768, 192  # rotations seen at once, and left for the next window
_REACH = (1 << 96) - 1  # how far ahead a commuting rotation is taken from
_TRIES_HOME = 24  # operators tried for each step of the way home


@dataclass(frozen=True)
class Effort:
    """`width` states are kept for each count of ebits. A `hub` runs all that is not local."""

    width: int
    hub: int | None = None


@dataclass(frozen=True)
class Route:
    """Pushes, and runs of rotations as (index, QPU), in order."""

    tree: Tree
    entries: list[Push | list[tuple[int, int]]]
    ebits: int


def search(
    form: PauliForm,
    tree: Tree,
    layout: Layout,
    effort: Effort,
    limit: Limit,
) -> Route | None:
    """A beam search: for each count of ebits, keep the states that have run most rotations.

    None if the link qubits are too few, or once `limit` rules the search out.
    """
    n, total, start = len(layout.home), len(form.operators), 0
    cuts = [Cut((_pairs(form, a, n), _pairs(form, b, n)), []) for a, b in tree.qubits(layout.home)]
    room = tuple(min(count, 2 * n * len(cuts)) for count in layout.budget)
    state, size = State(tuple(cuts), room, (), 0, 0, None), 0
    while True:
        window = Window(form.operators[start : start + _WINDOW], tree, layout)
        beam = _Beam(window, effort, start, total, limit)
        last = start + window.size == total
        goal = window.size if last else window.size - _OVERLAP
        best = beam.run(_lifted(state, size, window), goal, finish=last)
        if best is None or last:
            return best and _route(tree, best)
        state, size, start = best._replace(done=best.done >> goal), window.size, start + goal


def _pairs(form: PauliForm, qubits: int, n: int) -> list[int]:
    return [form.columns[index] for qubit in members(qubits) for index in (qubit, n + qubit)]


def _lifted(state: State, size: int, window: Window) -> State:
    """`state`, whose vectors have `size` low bits, in the terms of `window`."""

    def lift(vectors: list[int]) -> list[int]:
        return [window.lift(vector >> size) for vector in vectors]

    cuts = tuple(Cut((lift(c.pairs[0]), lift(c.pairs[1])), lift(c.radical)) for c in state.cuts)
    distance = tuple(window.distance(cut, edge) for edge, cut in enumerate(cuts))
    return state._replace(cuts=cuts, distance=distance)


def _route(tree: Tree, state: State) -> Route:
    entries, trail = [], state.trail
    while trail is not None:
        entry, trail = trail
        entries.append(entry)
    return Route(tree, entries[::-1], state.ebits)


class _Beam:
    def __init__(
        self,
        window: Window,
        effort: Effort,
        start: int,
        total: int,
        limit: Limit,
    ) -> None:
        self.window, self.effort, self.limit = window, effort, limit
        self.start, self.total = start, total
        self.before = [vector & (1 << index) - 1 for index, vector in enumerate(window.vectors)]
        self.levels: dict[int, dict[tuple[int, ...], tuple[float, State]]] = {}

    def run(self, first: State, goal: int, *, finish: bool) -> State | None:
        needed, width = (1 << goal) - 1, self.effort.width
        self._add(first)
        while self.levels:
            ebits = min(self.levels)
            level, expanded = self.levels[ebits], set[tuple[int, ...]]()
            while True:  # moves that cost nothing land in this same level
                leaders = sorted(level, key=lambda key: -level[key][0])[:width]
                key = next((key for key in leaders if key not in expanded), None)
                if key is None:
                    break
                state = level[key][1]
                share = (self.start + state.done.bit_count() + 1) / (self.total + 1)
                if not expanded and self.limit.rules_out(ebits, share):
                    return None
                expanded.add(key)
                if needed & ~state.done:
                    self._expand(state)
                elif (end := self._go_home(state) if finish else state) is not None:
                    return end
            del self.levels[ebits]
        return None

    def _expand(self, state: State) -> None:
        window, effort, pending = self.window, self.effort, self.window.all & ~state.done
        near = members(pending & _REACH * (pending & -pending))
        ready = (index for index in islice(near, 12) if not self.before[index] & pending)
        seen = 0
        for index in islice((i for i in ready if not seen >> i & 1), 2 if effort.width > 1 else 1):
            vector = window.vectors[index]
            served = 0
            for host in self._hosts(state, index):
                if served and effort.hub is not None:
                    break
                for after in window.bring(state, vector, host, 3 if effort.width > 1 else 1):
                    served |= self._add(after)
            seen |= served

    def _hosts(self, state: State, index: int) -> list[int]:
        """The QPUs that the rotation can be brought to in fewest pushes, the likeliest first."""
        window, tree, hub = self.window, self.window.tree, self.effort.hub
        dual = window.dual(window.vectors[index])
        hosts = -1
        for cut, qpus in zip(state.cuts, tree.qpus, strict=True):
            sides = [side for side in (0, 1) if cut.has(side, dual)]
            hosts &= qpus[sides[0]] if len(sides) == 1 else -1
        found = list(members(hosts & (1 << len(tree.at)) - 1))
        if hub is None:
            return sorted(found, key=lambda qpu: (-len(tree.at[qpu]), -state.room[qpu]))[:3]
        distance = [
            sum(qpus[0] >> q & 1 != qpus[0] >> hub & 1 for qpus in tree.qpus) for q in found
        ]
        return [qpu for _, qpu in sorted(zip(distance, found, strict=True))]

    def _add(self, state: State) -> int:
        """Run all that is free, and file the state. Returns the rotations that are then done."""
        runnable = self.window.runnable(state)
        free, before, run = 0, self.before, []
        for mask in runnable:
            free |= mask
        pending, seen = self.window.all & ~state.done, 0
        while candidates := free & pending & ~seen & _REACH * (pending & -pending):
            seen |= candidates
            for index in members(candidates):
                if not before[index] & pending:
                    pending ^= 1 << index
                    run.append((self.start + index, _first_with(runnable, index)))
        if run:
            state = state._replace(done=self.window.all & ~pending, trail=(run, state.trail))
        soon = free & pending & _REACH * (pending & -pending)
        score = state.done.bit_count() + 0.1 * soon.bit_count() + 0.01 * sum(state.distance)
        key = (pending, *(mask & pending for mask in runnable), *state.room, *state.distance)
        self.levels.setdefault(state.ebits, {}).setdefault(key, (score, state))
        return state.done

    def _go_home(self, state: State) -> State | None:
        """Hand each QPU its own operators. No push is wasted, so a Clifford costs its rank."""
        window, tree = self.window, self.window.tree
        wanted = [
            (window.basis[index], window.home[index % window.n]) for index in range(2 * window.n)
        ]
        while any(state.distance):
            links = 0
            for cut in state.cuts:
                for vector in cut.radical:
                    links |= window.dual(vector)
            # Ending a link frees a qubit, and a QPU with room can take one in.
            wanted.sort(key=lambda pair: (not pair[0] & links, -state.room[pair[1]]))
            tried = 0
            while tried < len(wanted):
                if reached := window.bring(state, *wanted[tried], choices=0):
                    state = reached[0]
                    del wanted[tried]
                    break
                tried += 1
                if tried > _TRIES_HOME * len(tree.at) > 2 * _TRIES_HOME:
                    return None
            else:
                return None
        return state


def _first_with(masks: list[int], index: int) -> int:
    return next(qpu for qpu, mask in enumerate(masks) if mask >> index & 1)
