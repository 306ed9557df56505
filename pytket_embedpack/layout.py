"""The network as the methods see it: numbered QPUs, their budgets, and routes between them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import combinations
from math import comb
from operator import or_

from pytket_embedpack.errors import BudgetError

UNLIMITED = 10**9  # a budget
UNPLACED = -1  # a home
FAR = 10**6  # the distance to a QPU that no link can reach
_MOST_RELAY_SETS = 300  # tried for one tree


def members(mask: int) -> Iterator[int]:
    """The set bits of `mask`, from the lowest."""
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


def mask_of(items: Iterable[int]) -> int:
    """The mask with these bits set."""
    return reduce(or_, (1 << item for item in items), 0)


class Routes:
    """Shortest paths and Steiner trees. Only a QPU with a link qubit can hold or relay a link.

    Sets of QPUs are bit masks. `distance[a][b]` is what a link from `a` to `b` costs in ebits.
    """

    def __init__(self, n_qpus: int, edges: Iterable[tuple[int, int]], holders: int) -> None:
        self.n_qpus = n_qpus
        self.holders = holders
        self.neighbours = [0] * n_qpus
        for a, b in edges:
            self.neighbours[a] |= 1 << b
            self.neighbours[b] |= 1 << a
        self._trees: dict[tuple[int, int], dict[int, int] | None] = {}
        self.parents = [self._spread(1 << qpu, holders) for qpu in range(n_qpus)]
        self.distance = [[FAR] * n_qpus for _ in range(n_qpus)]
        for source, row in enumerate(self.distance):
            row[source] = 0
            for qpu, parent in self.parents[source].items():
                row[qpu] = row[parent] + 1

    def path(self, source: int, target: int) -> list[int]:
        """The QPUs that a link passes on a shortest way, without `source`."""
        path, parents = [], self.parents[source]
        while target != source:
            path.append(target)
            target = parents[target]
        return path[::-1]

    def tree(self, roots: int, terminals: int) -> dict[int, int] | None:
        """A small forest from `roots` to all `terminals`: each QPU's parent, parents first.

        It is the smallest there is, unless the network is large. None if there is no such forest.
        """
        key = (roots, terminals & ~roots)
        if key not in self._trees:
            self._trees[key] = self._search(*key)
        return self._trees[key]

    def tree_size(self, roots: int, terminals: int) -> int:
        """The ebits that `tree` costs."""
        tree = self.tree(roots, terminals)
        return FAR if tree is None else len(tree)

    def _spread(self, roots: int, allowed: int) -> dict[int, int]:
        parents, seen, queue = {}, roots, list(members(roots))
        for qpu in queue:
            for other in members(self.neighbours[qpu] & allowed & ~seen):
                parents[other] = qpu
                seen |= 1 << other
                if self.holders >> other & 1:
                    queue.append(other)
        return parents

    def _search(self, roots: int, terminals: int) -> dict[int, int] | None:
        used = 0
        while missing := terminals & ~used:  # join the nearest terminal, again and again
            parents = self._spread(roots | used & self.holders, self.holders | missing)
            qpu = next((qpu for qpu in parents if missing >> qpu & 1), None)
            if qpu is None:
                return None
            while qpu in parents:
                used |= 1 << qpu
                qpu = parents[qpu]
        spare = list(members(self.holders & ~terminals & ~roots))
        for count in range((used & ~terminals).bit_count()):
            if comb(len(spare), count) > _MOST_RELAY_SETS:
                break
            for relays in combinations(spare, count):
                parents = self._spread(roots, terminals | mask_of(relays))
                if len(parents) == terminals.bit_count() + count:
                    return parents
        return self._spread(roots, used)


@dataclass(frozen=True)
class Layout:
    """Where each qubit lives, and what each QPU can do.

    Wires are numbered as in `Program`. A plan numbers its links from `n_wires` on.
    """

    names: list[str]
    budget: list[int]
    routes: Routes
    home: list[int]
    n_wires: int

    def capped(self, budget: Iterable[int]) -> "Layout":
        """The same, with no QPU above `budget`."""
        lower = [min(pair) for pair in zip(self.budget, budget, strict=True)]
        holders = mask_of(qpu for qpu, count in enumerate(lower) if count)
        routes = self.routes
        if holders != routes.holders:
            edges = [(a, b) for a, mask in enumerate(routes.neighbours) for b in members(mask)]
            routes = Routes(routes.n_qpus, edges, holders)
        return replace(self, budget=lower, routes=routes)

    def check_link(self, a: int, b: int) -> None:
        """Raise unless a link can run between the two QPUs, one way or the other."""
        if min(self.routes.distance[a][b], self.routes.distance[b][a]) < FAR:
            return
        pair = f"QPUs {self.names[a]!r} and {self.names[b]!r}"
        if not self.budget[a] and not self.budget[b]:
            raise BudgetError(
                f"a gate joins {pair}, which both have 0 link qubits; give one of them at least 1"
            )
        empty = [name for qpu, name in enumerate(self.names) if not self.budget[qpu]]
        raise BudgetError(
            f"a gate joins {pair}, but each path between them passes a QPU that cannot relay "
            f"with 0 link qubits; give at least 1 to those of {empty} on one path"
        )
