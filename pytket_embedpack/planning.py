"""Places the qubits that are not placed yet, and runs the method that was asked for."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from math import inf

from pytket_embedpack.emission.plan import Plan
from pytket_embedpack.errors import BudgetError
from pytket_embedpack.job import Job
from pytket_embedpack.layout import UNLIMITED, UNPLACED, Layout
from pytket_embedpack.methods import packing
from pytket_embedpack.methods.choice import Chooser
from pytket_embedpack.methods.packing.estimate import Estimate
from pytket_embedpack.methods.pauli import PauliLinks
from pytket_embedpack.placing.search import Proposals

# Effort on placements: runs of the real method, and evaluations of its estimate.
_RUN_WORK, _MOST_RUNS = 4000, 24  # the work is in gates
_ESTIMATE_WORK, _MOST_ESTIMATES = 8_000_000, 24_000


def place_and_plan(job: Job) -> tuple[Job, Plan]:
    """The job with every qubit placed, and its plan."""
    planner = _Planner(job)
    planner.run()
    assert planner.best is not None
    return job.placed(planner.home), planner.best


class _Planner:
    def __init__(self, job: Job) -> None:
        self.job, self.options, self.gates = job, job.options, job.program.gates
        self.layout, self.seed = job.layout, int(job.options.seed)
        self.best: Plan | None = None
        self.home = job.layout.home
        self.placing = UNPLACED in self.home
        self.estimate = Estimate(self.gates, self.layout) if self.placing else None

    def run(self) -> None:
        method = self.options.method
        if method in packing.METHODS:
            self._pack(method)
            return
        chooser = Chooser(self.gates, self.layout.n_wires, float(self.options.ebit_cost), self.seed)
        if method != "pauli" or UNLIMITED in self.layout.budget:
            packed = self._pack("optimal")
            if not packed.ebits:
                return
            took = zip(self.layout.budget, packed.link_qubits, strict=True)
            self.layout = self.layout.capped(used if n == UNLIMITED else n for n, used in took)
        if method == "pauli":
            self.best = None
            self._try("pauli", chooser, lambda layout: self._by_pauli_links(chooser, layout))
            return

        def rewrite(methods: list[str]) -> Callable[[Layout], Plan | None]:
            return lambda layout: chooser.cheapest(
                methods, layout, self.best or packed, packed.ebits
            )

        methods = ["teleport"] if method == "teleport" else ["pauli", "teleport"]
        if self.placing:
            for name in methods:
                self._try(name, chooser, rewrite([name]))
        if not self.placing or (methods[1:] and chooser.is_mixed()):
            self.options.report(" and ".join(methods))
            self._consider(self.home, rewrite(methods))
        if method == "teleport" and self.best is packed:
            self.best = replace(packed, method=method)

    def _pack(self, method: str) -> Plan:
        def run(layout: Layout) -> Plan | None:
            plan = packing.pack(self.gates, layout, method, self.seed)
            return plan if self.best is None or plan.ebits < self.best.ebits else None

        self._try("packing", None, run)
        assert self.best is not None
        return self.best

    def _by_pauli_links(self, chooser: Chooser, layout: Layout) -> Plan | None:
        limit = inf if self.best is None else self.best.ebits - 1
        plan = chooser.by_pauli_links(layout, limit)
        return plan if plan and plan.ebits <= limit else None

    def _consider(self, home: list[int], run: Callable[[Layout], Plan | None]) -> bool:
        """Keep the plan that `run` gives for a placement; it gives one only if that is better."""
        plan = run(replace(self.layout, home=home))
        if plan is not None:
            self.best, self.home = plan, home
        return plan is not None

    def _try(
        self, name: str, chooser: Chooser | None, run: Callable[[Layout], Plan | None]
    ) -> None:
        """Run a method on the given placement, or on those that its estimate likes best."""
        if self.estimate is None:
            self.options.report(name)
            self._consider(self.home, run)
            return
        self.options.report(f"placing for {name}")
        proposals, homes = self._proposals(name, chooser, self.estimate)
        runs = max(1, min(_MOST_RUNS, _RUN_WORK // (1 + len(self.gates))))
        errors, won = [], False
        for tried, home in enumerate(homes[: max(runs, 2)]):
            if tried > 1 and not won and not errors:
                return  # another method is better here
            self.options.report(f"{name}, placement {tried + 1}")
            try:
                won |= self._consider(home, run)
            except BudgetError as error:
                errors.append(error)
        if self.best is None:
            raise errors[0]
        for _ in range(runs - len(homes) if won and self.best.ebits else 0):
            for home in islice(proposals.neighbours(self.home), 1):
                try:
                    self._consider(home, run)
                except BudgetError:
                    continue

    def _proposals(
        self, name: str, chooser: Chooser | None, estimate: Estimate
    ) -> tuple[Proposals, list[list[int]]]:
        layout, capacities = self.layout, list(self.job.network.capacities.values())
        evaluations = min(_MOST_ESTIMATES, _ESTIMATE_WORK // (1 + estimate.size))
        if chooser is None:
            proposals = Proposals(estimate.weights(), layout, capacities, self.seed)
            return proposals, proposals.refined(estimate, evaluations)
        method = chooser.unitary_part().method(name, layout)
        if isinstance(method, PauliLinks):
            proposals = Proposals(estimate.weights(), layout, capacities, self.seed)
            evaluations = min(evaluations, _ESTIMATE_WORK // len(layout.home) ** 2)
            return proposals, proposals.refined(method.placement_cost(layout), evaluations)
        proposals = Proposals(method.placement_weights(), layout, capacities, self.seed)
        return proposals, proposals.found
