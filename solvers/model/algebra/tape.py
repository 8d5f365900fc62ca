"""The nonlinear part of a model: a list of atoms, each one operation on whole forms."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from solvers.core.arrays import Indices, Mask, Sparse, Vector
from solvers.model.algebra.forms import Form

Wording = Callable[[], str]


@dataclass(slots=True, eq=False)
class Atom:
    """A template: one operation for all the steps of the loops around it, with a slot for each step."""

    operation: str
    """`mul`, `div`, `pow`, `max`, `norm` (the root of a sum of squares), `same`, or a function's name."""
    arguments: tuple[Form, ...]
    first: int
    size: int
    wording: Wording
    """The term that it came from, in the user's notation."""
    groups: Indices | None = None
    """For `max`: the member that each row of the argument competes for, in rising order."""

    @property
    def slots(self) -> slice:
        return slice(self.first, self.first + self.size)

    @property
    def exponents(self) -> Vector | None:
        """If it is a power whose exponents are constant."""
        is_plain = self.operation == "pow" and self.arguments[1].is_constant
        return self.arguments[1].constant if is_plain else None

    def arguments_of(self, members: Indices) -> list[Form]:
        """The arguments' rows that these members, in rising order, need."""
        if len(members) == self.size:
            return list(self.arguments)
        rows = members if self.groups is None else np.flatnonzero(np.isin(self.groups, members))
        return [argument.narrowed(rows) for argument in self.arguments]


class Tape:
    """Every atom comes after those that its arguments hold."""

    def __init__(self) -> None:
        self.atoms: list[Atom] = []
        self.size = 0
        self.columns: Indices = np.empty(0, dtype=np.intp)
        """The place in the problem of the variables in slots -1, -2, ..., once they are all known."""
        self._firsts = np.empty(64, dtype=np.intp)

    def record(
        self, operation: str, arguments: tuple[Form, ...], wording: Wording, groups: Indices | None = None
    ) -> Form:
        size = max(map(len, arguments)) if groups is None else int(groups[-1]) + 1
        if len(self.atoms) == len(self._firsts):
            self._firsts = np.concatenate([self._firsts, self._firsts])
        self._firsts[len(self.atoms)] = self.size
        self.atoms.append(Atom(operation, arguments, self.size, size, wording, groups))
        self.size += size
        return Form.of_slots(np.arange(self.size - size, self.size))

    def copy(self, columns: Indices, change: Callable[[Form], Form] = lambda form: form) -> Tape:
        """The same atoms in the same slots, with the variables in these places and each argument changed."""
        tape = Tape()
        tape.size, tape.columns, tape._firsts = self.size, columns, self._firsts.copy()
        tape.atoms = [
            Atom(a.operation, tuple(map(change, a.arguments)), a.first, a.size, a.wording, a.groups)
            for a in self.atoms
        ]
        return tape

    def owners(self, slots: Indices) -> Indices:
        """The number of each slot's atom, or -1 for a variable."""
        return self._firsts[: len(self.atoms)].searchsorted(slots, "right") - 1

    def by_atom(self, slots: Indices) -> Iterator[tuple[Atom | None, Indices]]:
        """Each atom among the slots, or None for the variables, with the positions where it stands."""
        owners = self.owners(slots)
        order = owners.argsort(kind="stable")
        ordered = owners[order]
        cuts = [0, *(np.flatnonzero(ordered[1:] != ordered[:-1]) + 1).tolist(), len(slots)]
        for start, end in zip(cuts, cuts[1:] if len(slots) else (), strict=False):
            yield self.atoms[ordered[start]] if ordered[start] >= 0 else None, order[start:end]

    def needed(self, form: Form) -> list[tuple[Atom, Indices, list[Form]]]:
        """The atoms that the form rests on, in order, each with the members and arguments needed."""
        is_needed = np.zeros(self.size, dtype=bool)
        is_needed[form.slots[form.slots >= 0]] = True
        found = []
        for atom in reversed(self.atoms):
            members = is_needed[atom.slots].nonzero()[0]
            if len(members):
                found.append((atom, members, atom.arguments_of(members)))
                for argument in found[-1][2]:
                    is_needed[argument.slots[argument.slots >= 0]] = True
        return found[::-1]

    def matrix(self, form: Form) -> Sparse:
        """The weights of the variables."""
        form = form.only(form.slots < 0)
        shape = (len(form), len(self.columns))
        return csr_array((form.weights, (form.rows, self.columns[-1 - form.slots])), shape=shape)

    def are_squares(self, form: Form) -> Mask:
        """The rows that, apart from their constant, are even powers with no negative weight."""
        is_square = np.zeros(len(form.slots), dtype=bool)
        for atom, entries in self.by_atom(form.slots):
            if atom is not None and (exponents := atom.exponents) is not None:
                is_even = np.broadcast_to((exponents > 0) & (exponents % 2 == 0), atom.size)
                is_square[entries] = is_even[form.slots[entries] - atom.first]
        return ~form.rows_with(~is_square | (form.weights < 0))
