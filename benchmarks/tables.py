"""Tables of results, as Markdown and as JSON."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from benchmarks.probe import Figures

Row = dict[str, Any]


@dataclass
class Table:
    """Rows under a title. The columns are the rows' keys, in order of first appearance."""

    title: str
    note: str
    rows: list[Row] = field(default_factory=list)

    def markdown(self) -> str:
        """The title, the note and the rows."""
        columns = list(dict.fromkeys(key for row in self.rows for key in row))
        lines = [columns, ["---"] * len(columns)] if columns else []
        lines += [[_cell(row.get(column)) for column in columns] for row in self.rows]
        grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return "\n\n".join(part for part in (f"## {self.title}", self.note, grid) if part) + "\n"


def measurement(case: str, method: str, figures: Figures) -> Row:
    """The row of one run. A failure stands where its ebits would."""
    return {
        "case": case,
        "method": method,
        "ebits": figures.get("failure", figures.get("ebits")),
        "link qubits": figures.get("link_qubits"),
        "local two-qubit gates": figures.get("two_qubit_gates"),
        "seconds": figures.get("seconds"),
        "peak MB": figures.get("peak_mb"),
        "verified": figures.get("verified"),
    }


def target(what: str, value: float | None, limit: float, *, at_least: bool = False) -> Row:
    """The row of a figure beside its target. `None` is a figure that could not be measured."""
    if value is None:
        verdict = "not measured"
    else:
        verdict = "met" if (value >= limit if at_least else value <= limit) else "MISSED"
    wanted = f"{'≥' if at_least else '≤'} {_cell(limit)}"
    return {"figure": what, "measured": value, "target": wanted, "verdict": verdict}


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if value >= 100 else f"{value:.3g}"
    if isinstance(value, Sequence) and not isinstance(value, str):
        return ", ".join(map(_cell, value))
    # File names and error messages must not end the cell or turn into markup.
    return re.sub(r"([\\|<*`]|\](?=\())", r"\\\1", " ".join(str(value).split()))
