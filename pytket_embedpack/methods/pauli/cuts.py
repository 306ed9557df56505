"""Which Pauli operators each side of an edge can apply on its own.

The two sides' operators are each other's commutants. They are held as whole qubits (pairs that
anticommute) of either side, and a *radical* that both share: the live links. Any operator can be
*pushed* to a side, which then has it too, while the other side keeps what commutes with it.

- If it commutes with the radical, that is a starting process: one ebit, and one qubit more on the
  receiving QPU.
- If not, it is an ending process: free, and one qubit fewer on the giving QPU.

So a circuit takes half as many ebits as pushes. A teleportation is one push of each kind.
"""

from typing import NamedTuple


class Cut(NamedTuple):
    """For each side its pairs, flattened, and the radical. Vectors may carry extra bits."""

    pairs: tuple[list[int], list[int]]
    radical: list[int]

    def side(self, side: int) -> list[int]:
        """A basis of what one side can apply."""
        return self.pairs[side] + self.radical

    def has(self, side: int, dual: int) -> bool:
        """Whether a side can apply the operator, given by the mask that tests commutation."""
        for vector in self.pairs[1 - side]:
            if (vector & dual).bit_count() & 1:
                return False
        return not self.ends_link(dual)

    def ends_link(self, dual: int) -> bool:
        """Whether pushing the operator is free."""
        for vector in self.radical:  # noqa: SIM110 - this is the hottest loop of the search
            if (vector & dual).bit_count() & 1:
                return True
        return False

    def pushed(self, side: int, vector: int, dual: int) -> "Cut":
        """The cut after `side`, which lacks the operator, is given it."""
        mine, theirs = self.pairs[side], self.pairs[1 - side]
        for index, pivot in enumerate(self.radical):
            if (pivot & dual).bit_count() & 1:
                radical = _commuting(self.radical[:index] + self.radical[index + 1 :], pivot, dual)
                mine = [*_commuting(mine, pivot, dual), pivot, vector]
                theirs = _commuting(theirs, pivot, dual)
                break
        else:
            hit = [i for i, other in enumerate(theirs) if (other & dual).bit_count() & 1]
            copied = 0
            for index in hit:
                copied ^= theirs[index ^ 1]
            radical, pivot, theirs = [*self.radical, copied], theirs[hit[0]], theirs.copy()
            for index in hit:
                theirs[index] ^= pivot
            del theirs[hit[0] & ~1 : (hit[0] | 1) + 1]
        return Cut((theirs, mine) if side else (mine, theirs), radical)


def commutant(basis: list[int], dual: int) -> list[int]:
    """A basis of the part of `basis`'s span that commutes with an operator."""
    for index, pivot in enumerate(basis):
        if (pivot & dual).bit_count() & 1:
            return basis[:index] + _commuting(basis[index + 1 :], pivot, dual)
    return basis


def _commuting(vectors: list[int], pivot: int, dual: int) -> list[int]:
    return [vector ^ pivot if (vector & dual).bit_count() & 1 else vector for vector in vectors]
