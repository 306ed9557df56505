"""This package beside pytket-dqc, on two QPUs and on networks."""

from collections.abc import Iterator, Sequence
from statistics import geometric_mean

from benchmarks.cases import Case
from benchmarks.probe import Figures
from benchmarks.runner import PEER_ATTEMPTS, Runner
from benchmarks.tables import Row, Table, measurement, target

PEER = "pytket-dqc"
METHODS = ("optimal", "auto")
SLOW_SECONDS = 5
SPEED_UPS = {"optimal": 100, "auto": 20}
PEER_LEFT_OUT = f"{PEER} was left out: give `--peer-python` to run it. Link qubits are unlimited."
PEER_NOTE = (
    f"Our budget on every QPU is the link qubits that {PEER} used on its fullest one, and "
    "unlimited where it gave no circuit. Times run from input circuit to emitted circuit, with "
    f"no equivalence check on either side: the one in {PEER}'s emission is put off until after. "
    "Its starting and ending processes are opaque gates, so its local two-qubit gates leave out "
    f"theirs; ours include them. A crash means that it crashed under all of {PEER_ATTEMPTS} hash "
    "seeds."
)

Runs = dict[str, Figures]  # one case's, by method


def two_qpus(runner: Runner, cases: Sequence[Case]) -> Iterator[Table]:
    """The runs at a fixed placement, and the speed-ups over the cases where the peer is slow."""
    workflow = "`DQCPass`, the `VertexCover` refiner and `to_pytket_circuit`"
    runs = [_side_by_side(runner, case) for case in cases]
    yield from _tables(runner, "Two QPUs", workflow, cases, runs)
    if runner.peer_python is not None:
        yield speed_ups(runs)


def networks(runner: Runner, cases: Sequence[Case]) -> Iterator[Table]:
    """The runs in which each side places the qubits itself."""
    workflow = (
        "`DQCPass`, `CoverEmbeddingSteinerDetached` and `to_pytket_circuit`. It starts from "
        "`PartitioningAnnealing`, because its default start crashes with KaHyPar's recent "
        "wheels, so its best workflow may take fewer ebits"
    )
    runs = [_side_by_side(runner, case) for case in cases]
    yield from _tables(runner, "Networks, placed automatically", workflow, cases, runs)


def speed_ups(runs: Sequence[Runs]) -> Table:
    """Geometric means over the cases that the peer finished in over `SLOW_SECONDS`."""
    slow = [run for run in runs if run[PEER].get("seconds", 0) > SLOW_SECONDS]
    table = Table(
        f"Speed against {PEER}",
        f"Geometric means over the {len(slow)} cases that {PEER} finished in over "
        f"{SLOW_SECONDS} s. Its time-outs and crashes are left out.",
    )
    for method, wanted in SPEED_UPS.items():
        mean = None
        if slow and all("seconds" in run[method] for run in slow):
            mean = geometric_mean(run[PEER]["seconds"] / run[method]["seconds"] for run in slow)
        table.rows.append(target(f'"{method}", times as fast', mean, wanted, at_least=True))
    return table


def _side_by_side(runner: Runner, case: Case) -> Runs:
    peer = runner.peer(case)
    runs = {} if peer is None else {PEER: peer}
    budget = max(1, *peer["link_qubits"]) if peer and "failure" not in peer else None
    return runs | {method: runner.ours(case, method, budget) for method in METHODS}


def _tables(
    runner: Runner, title: str, workflow: str, cases: Sequence[Case], runs: Sequence[Runs]
) -> Iterator[Table]:
    rows = [
        measurement(case.name, method, figures)
        for case, run in zip(cases, runs, strict=True)
        for method, figures in run.items()
    ]
    if runner.peer_python is None:
        yield Table(title, PEER_LEFT_OUT, rows)
        return
    yield Table(title, f"{PEER} runs {workflow}. {PEER_NOTE}", rows)
    note = "Over the cases that both sides finished. The mean takes 0 ebits as 1."
    yield Table(f"{title}: ebits against {PEER}", note, [_tally(runs, m) for m in METHODS])


def _tally(runs: Sequence[Runs], method: str) -> Row:
    pairs = [
        (run[method]["ebits"], run[PEER]["ebits"])
        for run in runs
        if "ebits" in run[method] and "ebits" in run[PEER]
    ]
    ratios = [max(ours, 1) / max(theirs, 1) for ours, theirs in pairs]
    return {
        "method": method,
        "geometric mean of ours / theirs": geometric_mean(ratios) if ratios else None,
        "fewer": sum(ours < theirs for ours, theirs in pairs),
        "equal": sum(ours == theirs for ours, theirs in pairs),
        "more": sum(ours > theirs for ours, theirs in pairs),
    }
