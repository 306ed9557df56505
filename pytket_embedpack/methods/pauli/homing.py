"""The way home: pays for the deferred Clifford, by handing each QPU its own operators."""

from pytket_embedpack.methods.pauli.moves import State, Window

_TRIES = 16  # operators tried at each step, on more than two QPUs


def go_home(window: Window, state: State, weights: list[int]) -> State | None:
    """The state in which every QPU has just its own qubits; None if that is out of reach.

    While there is room, each push brings its edge one step nearer, so a Clifford costs its rank
    across each edge. On two QPUs one link qubit is always room enough: if a link is live some
    operator ends it, and if none is, some QPU has a qubit free. Operators of low `weights` go
    first, to save local gates.
    """
    n, size = window.n, window.size
    wanted, settled = sorted(range(2 * n), key=weights.__getitem__), 0
    tries = _TRIES if len(state.cuts) > 1 else 2 * n
    while any(state.distance):
        links = 0
        for cut in state.cuts:
            for vector in cut.radical:
                links |= window.dual(vector) >> size
        room = state.room
        order = sorted(
            wanted,
            key=lambda i: (not settled >> i & 1, not links >> i & 1, -room[window.home[i % n]]),
        )
        reached: list[State] = []
        for choices in (0, 1):
            for index in order[:tries]:
                host = window.home[index % n]
                if reached := window.bring(state, window.basis[index], host, choices, settled):
                    break
            if reached:
                break
        if not reached or window.limit.rules_out(reached[0].ebits, 1):
            return None
        state = reached[0]
        wanted.remove(index)
        settled |= 1 << (index + n) % (2 * n)  # whatever has this coordinate would disturb it
    return state
