"""The best packing: a minimum cut, and a search where its links do not fit the budget."""

from collections.abc import Iterator, Sequence
from random import Random

from pytket_embedpack.layout import UNLIMITED, Layout
from pytket_embedpack.methods.packing import beam, ordering, paper, solver
from pytket_embedpack.methods.packing.allotment import Allotment, allot
from pytket_embedpack.methods.packing.beam import Choice
from pytket_embedpack.methods.packing.cover import Cover, Strands
from pytket_embedpack.methods.packing.cut import cost, minimum_cuts
from pytket_embedpack.methods.packing.detached import resite
from pytket_embedpack.methods.packing.extended import extend
from pytket_embedpack.methods.packing.ordering import Policy
from pytket_embedpack.methods.packing.packets import Packets

# Effort depends on the circuit's size alone: never on the clock, nor on the budget asked for.
_SMALL = 1500  # gates; such a circuit also tries the other cut, and the paper's covers
_EVERY_RUNG = 4000  # non-local gates
_BEAM_WORK = 12_000  # states in one search
_SOLVER_GATES, _SOLVER_RUNGS = 100, 4
_RESITE_SWEEPS, _RESITE_WORK = 150, 600_000


def best_packing(forms: list[Packets], layout: Layout, seed: int) -> tuple[Allotment, bool]:
    """The cheapest packing found within the budget, and whether none can be cheaper.

    The search climbs from one link qubit up to the budget, and keeps the best of every rung. So a
    larger budget never costs more.
    """
    searches = [_Search(packets, seed) for packets in forms]
    free = min((search.unlimited for search in searches), key=_rank)
    best = free
    if any(used > limit for used, limit in zip(free.link_qubits(), layout.budget, strict=True)):
        floor, found = free.ebits, list[Allotment]()
        for rung in _rungs(layout.budget, max(len(packets.sides) for packets in forms)):
            budget = [min(rung, limit) for limit in layout.budget]
            for search in sorted(searches, key=lambda search: search.unlimited.ebits):
                if not found or search.unlimited.ebits < found[0].ebits:
                    found = [min([*found, search.climb(budget, floor)], key=lambda a: a.ebits)]
            if found[0].ebits <= floor:
                break
        best = found[0]
    # Over more QPUs, links can be shared on their way, which the cut knows nothing of.
    pairs = {frozenset(pair) for form in forms for pair in zip(form.origin, form.qpu, strict=True)}
    return best, len(pairs) < 2 and best.ebits <= min(search.bound for search in searches)


def _rungs(budget: list[int], size: int) -> Iterator[int]:
    rung = 1
    while rung <= min(max(budget), size):
        yield rung
        rung += 1 if size < _EVERY_RUNG else 1 + rung // 4


def _rank(allotment: Allotment) -> tuple[int, int, int, int]:
    used = allotment.link_qubits()
    hopping = sum(link.first_segment != link.last_segment for link in allotment.links)
    return allotment.ebits, max(used), sum(used), hopping


class _Search:
    """The search on one form of the circuit."""

    def __init__(self, packets: Packets, seed: int) -> None:
        self.packets = packets
        self.given = range(len(packets.segments.gates))
        self.small = len(self.given) < _SMALL
        self.covers = minimum_cuts(packets)
        self.bound = cost(packets, self.covers[0])
        self.last: Allotment | None = None
        self.rng = Random(seed)
        budget = [UNLIMITED if limit else 0 for limit in packets.layout.budget]
        found = [
            self._guided(cover, budget, ordering.soonest_finished)
            for cover in self.covers[: 2 if self.small else 1]
        ]
        if len(budget) > 2:
            found += [self._resited(allotment, budget) for allotment in found]
        found = [extend(allotment, budget) for allotment in found]
        if self.small:
            found.append(paper.heuristic(packets, budget))
        if self.small and len(budget) > 2:
            found.append(paper.neighbouring(packets, budget))
        self.unlimited = min(found, key=_rank) if found[1:] else found[0]

    def climb(self, budget: list[int], floor: int) -> Allotment:
        """The best packing found at the next rung. It stops at `floor` ebits."""
        self.best: Allotment | None = None
        for allotment in self._candidates(budget):
            extend(allotment, budget, floor)
            if self.best is None or allotment.ebits < self.best.ebits:
                self.best = allotment
            if self.best.ebits <= max(floor, self.unlimited.ebits):
                break
        assert self.best is not None
        self.last = self.best
        return self.best

    def _candidates(self, budget: list[int]) -> Iterator[Allotment]:
        """Packings to try. The later ones refine the best so far."""
        packets, size, tight = self.packets, len(self.packets.sides), max(budget) <= _SOLVER_RUNGS
        yield self._reordered(_choice_of(self.unlimited), budget, ordering.most_ready, self.given)
        for cover in self.covers:
            yield self._guided(cover, budget, ordering.soonest_finished)
        if tight:
            everything = Cover(frozenset(range(len(packets))), self.covers[0].embeddings)
            yield self._guided(everything, budget, ordering.most_served)
            yield self._guided(everything, budget, ordering.earliest)
        if self.small:
            yield paper.realise(packets, paper.first_option(packets), budget)
            yield paper.neighbouring(packets, budget)
        assert self.best is not None
        width = max(4, min(64, _BEAM_WORK // size // (1 if tight else 2)))
        orders = [self.best.order, self.last.order if self.last else self.given]
        for order in orders:
            guide = self.covers[self.rng.randrange(len(self.covers))].roots
            choice = beam.search(packets, order, budget, guide, width)
            yield self._in_order(choice, order, budget)
            for policy in (ordering.soonest_finished, ordering.most_ready):
                yield self._reordered(choice, budget, policy, order)
        if len(budget) > 2:
            yield self._resited(self.best, budget)
        elif tight and size <= _SOLVER_GATES:
            order = self.best.order
            if solved := solver.solve(packets, order, budget, len(self.best.links)):
                yield self._in_order(solved, order, budget)

    def _guided(self, cover: Cover, budget: list[int], policy: Policy) -> Allotment:
        strands = Strands(self.packets, cover.embeddings)
        ways = strands.ways(budget, cover.roots)
        return allot(strands, *ordering.schedule(strands, ways, budget, policy, self.given), budget)

    def _in_order(self, choice: Choice, order: Sequence[int], budget: list[int]) -> Allotment:
        strands = Strands(self.packets, choice.embeddings)
        ways = {gate: strands.way_at(gate, site) for gate, site in choice.sites.items()}
        return allot(strands, order, ways, budget)

    def _reordered(
        self, choice: Choice, budget: list[int], policy: Policy, reference: Sequence[int]
    ) -> Allotment:
        strands = Strands(self.packets, choice.embeddings)
        ways = {gate: [strands.way_at(gate, site)] for gate, site in choice.sites.items()}
        if any(len(way[1]) > budget[way[0]] for (way,) in ways.values()):
            fitting = strands.ways(budget)
            ways = {
                g: w if len(w[0][1]) <= budget[w[0][0]] else fitting[g] for g, w in ways.items()
            }
        return allot(strands, *ordering.schedule(strands, ways, budget, policy, reference), budget)

    def _resited(self, allotment: Allotment, budget: list[int]) -> Allotment:
        moves = min(_RESITE_SWEEPS * len(self.packets.sides), _RESITE_WORK)
        choice = resite(allotment, budget, moves, self.rng)
        return self._reordered(choice, budget, ordering.soonest_finished, allotment.order)


def _choice_of(allotment: Allotment) -> Choice:
    sites = {gate: site for gate, (site, _) in allotment.ways.items()}
    return Choice(sites, allotment.strands.embeddings)
