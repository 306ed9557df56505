"""Chooses roots and hops for a fixed order of gates with HiGHS, as an integer program."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from pytket_embedpack.methods.packing.beam import Choice, every_embedding
from pytket_embedpack.methods.packing.cover import distance
from pytket_embedpack.methods.packing.packets import Packets

_NODE_LIMIT = 1  # a bound on work, so that the result does not depend on the clock


def solve(packets: Packets, order: Sequence[int], budget: list[int], below: int) -> Choice | None:
    """A choice that takes fewer than `below` ebits, if the solver finds one.

    One variable says that a strand's link is live at one of its gates, and another that it is
    kept from there to the next.
    """
    strands = every_embedding(packets)
    ways = strands.ways(budget)
    gates = [gate for gate in order if gate in ways]
    last = {strands.of_packet[p]: g for g in gates for side in packets.sides[g] for p in side}
    cost: list[int] = []
    rows: list[tuple[dict[int, int], int]] = []  # Σ coefficient · variable ≤ bound
    kept: list[dict[int, int]] = [{} for _ in budget]  # by QPU and strand
    live_at: dict[int, dict[int, list[int]]] = {}
    over: dict[int, int] = {}  # embedding -> its variable

    for gate in gates:
        lower, higher = (
            {hop: kept[packets.qpu[hop]][strands.of_packet[hop]] for hop in side}
            for side in packets.hoppers_of(gate)
        )
        if lower and higher:
            over |= lower | higher
            rows += [({a: 1, b: 1}, 1) for a in lower.values() for b in higher.values()]
        live_at[gate] = {}
        for side in packets.sides[gate]:
            qpu, price, after = packets.qpu[side[0]], distance(packets, side[0]), {}
            live = live_at[gate][qpu] = []
            for strand in (strands.of_packet[packet] for packet in side):
                live.append(len(cost))
                cost.append(price)
                if strand in kept[qpu]:
                    rows.append(({kept[qpu].pop(strand): 1, live[-1]: -1}, 0))
                if last[strand] != gate:
                    after[strand] = len(cost)
                    cost.append(-price)
                    rows.append(({after[strand]: 1, live[-1]: -1}, 0))
            if len(kept[qpu]) + len(live) > budget[qpu]:
                rows.append((dict.fromkeys([*kept[qpu].values(), *live], 1), budget[qpu]))
            kept[qpu] |= after
        first, second = live_at[gate].values()
        rows += [({a: -1, b: -1}, -1) for a in first for b in second]

    values = _optimum(cost, rows, below)
    if values is None:
        return None
    sites = {}
    for gate, sides in live_at.items():
        sites[gate] = next(site for site, _ in ways[gate] if values[sides[site]].all())
    return Choice(sites, strands.embeddings - {hop for hop, at in over.items() if not values[at]})


def _optimum(
    cost: list[int], rows: list[tuple[dict[int, int], int]], below: int
) -> np.ndarray | None:
    rows = [*rows, (dict(enumerate(cost)), below - 1)]
    coefficients = [value for row, _ in rows for value in row.values()]
    columns = np.array([column for row, _ in rows for column in row], dtype=np.int32)
    starts = np.cumsum([0, *(len(row) for row, _ in rows)], dtype=np.int32)
    matrix = csr_array((coefficients, columns, starts), shape=(len(rows), len(cost)))
    problem = {
        "c": cost,
        "constraints": LinearConstraint(matrix, ub=[bound for _, bound in rows]),
        "bounds": Bounds(0, 1),
    }
    relaxed = milp(**problem)  # far cheaper, and mostly settles that there is nothing to gain
    if relaxed.x is None:
        return None
    values = relaxed.x
    if np.abs(values - values.round()).max() > 1e-6:
        values = milp(**problem, integrality=1, options={"node_limit": _NODE_LIMIT}).x
    return None if values is None else np.asarray(values > 0.5)
