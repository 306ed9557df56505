"""When a search may give up, because another plan is already cheaper."""

from dataclasses import dataclass

_PACE = 1.3  # how much faster than an even pace a search may spend


@dataclass(frozen=True)
class Limit:
    """The most `ebits` worth finding. `slack` of them may be spent before any progress shows."""

    ebits: float
    slack: float

    def rules_out(self, spent: int, share: float) -> bool:
        """Whether to stop, having `spent` ebits on this `share` of the circuit."""
        return spent > self.ebits or spent > _PACE * self.ebits * share + self.slack
