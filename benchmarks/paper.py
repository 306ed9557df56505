"""The UCC experiments of Wu et al. (arXiv:2212.12688), on our own UCCSD circuits."""

from collections.abc import Iterator
from itertools import combinations

from benchmarks.cases import Case, build, generated, halves, split
from benchmarks.counts import g_star
from benchmarks.runner import Runner
from benchmarks.tables import Table, measurement
from pytket_embedpack import CPhaseConversion

METHODS = ("neighbouring", "heuristic", "optimal", "auto")
NOTE = (
    "Ebits, with each QPU's link qubits in brackets. The first three figures are counts: no "
    'circuit is emitted for them. G\\* is packing without embedding, at its best; "converted" is '
    "the same count after `CPhaseConversion` has cancelled inverse gates, as it does for our "
    'methods. "heuristic" is the algorithm of the paper.'
)


def run(runner: Runner, *, quick: bool) -> Iterator[Table]:
    """Every balanced bipartition of small circuits, then growing circuits in halves."""
    small, growing = ((4,), (4,)) if quick else ((4, 6), range(6, 21, 2))
    every = [case for n_qubits in small for case in bipartitions(n_qubits)]
    yield from _compare(runner, "UCCSD under every balanced bipartition", every)
    in_halves = [halves(generated("uccsd", n_qubits)) for n_qubits in growing]
    yield from _compare(runner, "UCCSD in halves", in_halves)


def bipartitions(n_qubits: int) -> Iterator[Case]:
    """Each way to put half of a UCCSD circuit's qubits on either of two like QPUs."""
    for others in combinations(range(1, n_qubits), n_qubits // 2 - 1):
        first = (0, *others)
        name = f"uccsd({n_qubits}), {{{', '.join(map(str, first))}}} on one QPU"
        yield split(name, generated("uccsd", n_qubits), n_qubits, first)


def _compare(runner: Runner, title: str, cases: list[Case]) -> Iterator[Table]:
    summary, runs = Table(title, NOTE), Table(f"{title}: the runs", "")
    for case in cases:
        circuit, first = build(case.source), case.servers[0]
        row = {"case": case.name, "one ebit a gate": None, "G* (count)": g_star(circuit, first)}
        CPhaseConversion().apply(circuit)
        row["G*, converted (count)"] = g_star(circuit, first)
        for method in METHODS:
            figures = runner.ours(case, method)
            runs.rows.append(measurement(case.name, method, figures))
            if "failure" in figures:
                row[method] = figures["failure"]
            else:
                row[method] = f"{figures['ebits']} {figures['link_qubits']}"
                row["one ebit a gate"] = figures["nonlocal_gates"]
        summary.rows.append(row)
    yield summary
    yield runs
