"""Enumerates the minimum vertex covers of a bipartite graph."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching


def minimum_vertex_covers(edges: list[tuple[int, int]]) -> Iterator[frozenset[int]]:
    """Each cover once, at linear cost. Every edge names its left vertex first.

    By König's theorem a minimum cover holds one end of each edge of a maximum matching, and no
    other vertex. Leaving a vertex out brings its neighbours in, and so leaves their mates out.
    Followed through, that never ends in a contradiction, so the search never backs up in vain.

    >>> sorted(map(sorted, minimum_vertex_covers([(0, 2), (1, 2), (1, 3)])))
    [[0, 1], [1, 2], [2, 3]]
    """
    neighbours: dict[int, list[int]] = {}
    for left, right in edges:
        neighbours.setdefault(left, []).append(right)
        neighbours.setdefault(right, []).append(left)
    matching = _maximum_matching(edges)
    mate = dict(matching) | {right: left for left, right in matching}
    cover: dict[int, None] = {}  # in the order of choice, so that choices can be undone

    def leave_out(vertices: list[int]) -> None:
        for vertex in vertices:
            for neighbour in neighbours[vertex]:
                if neighbour not in cover:
                    cover[neighbour] = None
                    vertices.append(mate[neighbour])

    leave_out([vertex for vertex in neighbours if vertex not in mate])
    untried: list[tuple[int, int]] = []  # a matched edge, and the size of the cover before it
    start = 0
    while True:
        for index in range(start, len(matching)):
            left, right = matching[index]
            if left not in cover and right not in cover:
                untried.append((index, len(cover)))
                leave_out([right])
        yield frozenset(cover)
        if not untried:
            return
        start, size = untried.pop()
        while len(cover) > size:
            cover.popitem()
        leave_out([matching[start][0]])


def _maximum_matching(edges: list[tuple[int, int]]) -> list[tuple[int, int]]:
    if not edges:
        return []
    ends = np.array(edges, dtype=np.int32)
    graph = csr_array((np.ones(len(edges)), (ends[:, 0], ends[:, 1])))
    mates = maximum_bipartite_matching(graph, perm_type="column").tolist()
    return [(left, right) for left, right in enumerate(mates) if right >= 0]
