"""Pictures, as matplotlib figures. Drawing needs the extra 'draw'; importing this does not."""

from pytket_embedpack.drawing.circuit import draw_circuit
from pytket_embedpack.drawing.graphs import draw_graphs
from pytket_embedpack.drawing.trade_off import draw_trade_off

__all__ = ["draw_circuit", "draw_graphs", "draw_trade_off"]
