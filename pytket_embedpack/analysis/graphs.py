"""The paper's packing graph and conflict graphs."""

from collections.abc import Iterator
from itertools import combinations, permutations

import networkx as nx

from pytket_embedpack.analysis.terms import Kernel, NonlocalGate, Packet

_PRIORITY = ("DD", "DB", "BB")


def packing_graph(packets: list[Packet]) -> nx.Graph:
    """Packets, joined where they share gates."""
    graph = nx.Graph()
    sharing: dict[int, list[Packet]] = {}
    for packet in packets:
        _add_node(graph, packet)
        for gate in packet.gates:
            sharing.setdefault(gate, []).append(packet)
    for gate, (a, b) in sorted(sharing.items()):
        earlier = graph.get_edge_data(a, b, {}).get("gates", ())
        graph.add_edge(a, b, type="DD", gates=(*earlier, gate))
    return graph


def conflict_graph(
    gates: list[NonlocalGate], packets: list[Packet], *, kernels: bool, intrinsic: bool
) -> nx.DiGraph:
    """An edge says that its tail prevents its head."""
    owner = {kernel: packet for packet in packets for kernel in _kernels(packet)}
    graph = nx.DiGraph()
    for node in owner if kernels else packets:
        _add_node(graph, node)
    for a, b in _intrinsic(list(owner)) if intrinsic else _extrinsic(gates, owner):
        kind = _letter(a) + _letter(b)
        if kernels and kind in _PRIORITY:  # distributing has priority, so there is no "BD"
            graph.add_edge(a, b, type=kind)
        elif kind in _PRIORITY[intrinsic:]:  # intrinsic DD conflicts are the packing edges
            earlier = graph.get_edge_data(owner[a], owner[b], {}).get("type", kind)
            graph.add_edge(owner[a], owner[b], type=min(kind, earlier, key=_PRIORITY.index))
    return graph


def _add_node(graph: nx.Graph, node: Packet | Kernel) -> None:
    graph.add_node(node, qubit=node.root, gates=node.gates)


def _letter(kernel: Kernel) -> str:
    return "D" if kernel.kind == "distributing" else "B"


def _kernels(packet: Packet) -> list[Kernel]:
    distributing = [Kernel(packet.root, packet.remote, (gate,)) for gate in packet.gates]
    return [*distributing, *packet.embeddings]


def _intrinsic(kernels: list[Kernel]) -> Iterator[tuple[Kernel, Kernel]]:
    """Kernels on opposite QPUs that serve the same gate, or hop over the same gate."""
    rivals: dict[tuple[str, int], list[Kernel]] = {}
    for kernel in kernels:
        for gate in kernel.gates if kernel.kind == "distributing" else kernel.hopped:
            rivals.setdefault((kernel.kind, gate), []).append(kernel)
    for group in rivals.values():
        yield from ((a, b) for a, b in permutations(group, 2) if a.remote != b.remote)


def _extrinsic(
    gates: list[NonlocalGate], owner: dict[Kernel, Packet]
) -> Iterator[tuple[Kernel, Kernel]]:
    """Kernels of two packets that need a link qubit of the same QPU at the same time."""
    # Time runs in half steps: an embedding is live strictly between the depths of its two gates.
    starts: dict[tuple[str, int], list[Kernel]] = {}
    for kernel in owner:
        start = 2 * gates[kernel.gates[0]].depth + (len(kernel.gates) == 2)
        starts.setdefault((kernel.remote, start), []).append(kernel)
    live: dict[str, list[Kernel]] = {}
    for (remote, time), new in sorted(starts.items(), key=lambda item: item[0][1]):
        old = [k for k in live.get(remote, []) if 2 * gates[k.gates[-1]].depth > time]
        for a, b in [*combinations(new, 2), *((a, b) for a in new for b in old)]:
            if owner[a] is not owner[b]:
                yield from ((a, b), (b, a))
        live[remote] = old + new
