"""Pauli links: a link copies any Pauli operator, and Clifford gates are paid for at the end."""

from collections.abc import Iterator

from pytket_embedpack.emission.plan import Plan
from pytket_embedpack.layout import Layout
from pytket_embedpack.methods.limit import Limit
from pytket_embedpack.methods.pauli.encoding import Encoding
from pytket_embedpack.methods.pauli.estimate import Estimate
from pytket_embedpack.methods.pauli.rotations import PauliForm, pauli_form
from pytket_embedpack.methods.pauli.search import Effort, Route, find_route
from pytket_embedpack.methods.pauli.tree import Tree, spanning_trees
from pytket_embedpack.placing.search import Cost
from pytket_embedpack.program.gates import Gate
from pytket_embedpack.program.lowering import lower

_BEAM_WORK = 2400  # states, summed over the counts of ebits
_WIDEST = 16
_PROMISING = 1.5  # a wide search seldom gains more than this over the narrowest
_TREES = 3
_ENCODED = 2  # routes of equal ebits whose local gates are compared
_SMALL = 300  # rotations


class PauliLinks:
    """The method, on one stretch of unitary gates."""

    def __init__(self, gates: list[Gate], layout: Layout) -> None:
        self.form: PauliForm = pauli_form(lower(gates)[0], len(layout.home))

    def placement_cost(self, layout: Layout) -> Cost:
        """An estimate of the ebits, to place qubits by."""
        return Estimate(self.form, layout).on_best_of(spanning_trees(layout))

    def plan(self, layout: Layout, limit: float) -> Plan | None:
        """None if the link qubits are too few, or the plan would take over `limit` ebits."""
        if len(layout.names) == 2 and not self.form.operators:
            layout = layout.capped([1, 1])  # enough for a Clifford
        routes = sorted(self._routes(layout, limit), key=lambda route: route.ebits)
        if not routes or routes[0].ebits > limit:
            return None
        tied = [route for route in routes if route.ebits == routes[0].ebits]
        small = 0 < len(self.form.operators) < _SMALL
        plans = (
            self._encoded(route, layout, uncomputes)
            for route in tied[: _ENCODED if small else 1]
            for uncomputes in ((True, False) if small else (True,))
        )
        return min(plans, key=lambda plan: plan.two_qubit_gates)

    def _encoded(self, route: Route, layout: Layout, uncomputes: bool) -> Plan:
        encoding = Encoding(self.form, layout, uncomputes=uncomputes)
        encoding.follow(route)
        return Plan("pauli", encoding.steps, encoding.link_qubits)

    def _routes(self, layout: Layout, limit: float) -> Iterator[Route]:
        """Narrow searches show which tree and which habits deserve a wide one."""
        best, bound = None, _PROMISING * limit + 2
        for tree in self._likeliest_trees(layout):
            for effort in self._narrow_efforts(layout, tree):
                if route := find_route(self.form, tree, layout, effort, self._limit(bound, tree)):
                    best, bound = (tree, effort.gathers), route.ebits
                    yield route
        if best is None or not self.form.operators:
            return
        tree, gathers = best
        width = min(_WIDEST, int(_BEAM_WORK / (1 + bound) / len(tree.ends) ** 2))
        # Spare link qubits tempt the search to hoard, so it also tries the fewest that will do.
        frugal, bound = layout.capped(len(edges) for edges in tree.at), min(bound, limit)
        for each in [layout] if frugal.budget == layout.budget else [layout, frugal]:
            effort = Effort(max(width, 1), gathers=gathers)
            if route := find_route(self.form, tree, each, effort, self._limit(bound, tree)):
                bound = route.ebits - 1
                yield route

    def _narrow_efforts(self, layout: Layout, tree: Tree) -> Iterator[Effort]:
        hubs = sorted(range(len(tree.at)), key=lambda q: (-len(tree.at[q]), -layout.budget[q]))
        if self.form.operators and len(tree.ends) > 1:
            yield Effort(1, hubs[0], gathers=True, caches=False)
            yield Effort(1, hubs[0], gathers=True)
        yield Effort(1, hubs[0])
        if self.form.operators:
            yield Effort(1, hubs[0], hoards=True)
        if self.form.operators and len(tree.ends) == 1:
            yield from (Effort(1, hubs[1]), Effort(1, hubs[1], hoards=True))

    def _limit(self, ebits: float, tree: Tree) -> Limit:
        """Up to a whole side of each edge may move before that pays."""
        return Limit(ebits, len(self.form.rows) * len(tree.ends) / 2 + 4)

    def _likeliest_trees(self, layout: Layout) -> list[Tree]:
        trees = spanning_trees(layout)
        if len(trees) > 1:
            estimate = Estimate(self.form, layout)
            trees.sort(key=lambda tree: estimate.on_tree(tree, layout.home))
        return trees[:_TREES]
