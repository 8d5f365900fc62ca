"""What is proved of every slot within the variables' bounds: its range, curvature, degree and kinks.

"Convex" always includes that the points where the formula has a value form a convex set.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.arrays import Indices, Mask, Vector
from solvers.core.functions import Curvature, Degree
from solvers.model.algebra.forms import Form, ratios
from solvers.model.algebra.polynomials import polynomial_of
from solvers.model.algebra.ranges import (
    Behaviour,
    behaviour,
    exponential_behaviour,
    power_behaviour,
    product_range,
)
from solvers.model.algebra.tape import Atom, Tape
from solvers.model.definiteness import curvature_of
from solvers.model.indexing import totals

_HUGE = 1e300


class Known(NamedTuple):
    """One value in each field for every row of a form, or every slot."""

    low: Vector
    high: Vector
    convex: Mask
    concave: Mask
    degree: Indices
    """0 for a constant, then as `Degree`."""
    kink: Indices
    """The number of an atom with a kink, or -1."""

    @property
    def affine(self) -> Mask:
        return self.convex & self.concave


class Facts:
    def __init__(self, tape: Tape, lower: Vector, upper: Vector, check: Callable[[], None]) -> None:
        self.tape = tape
        # The variables stand last and backwards, where their negative slots find them.
        columns, size = tape.columns[::-1], tape.size + len(tape.columns)
        self.slots = Known(
            np.concatenate([np.empty(tape.size), lower[columns]]),
            np.concatenate([np.empty(tape.size), upper[columns]]),
            np.ones(size, dtype=bool),
            np.ones(size, dtype=bool),
            np.ones(size, dtype=np.intp),
            np.full(size, -1),
        )
        with np.errstate(all="ignore"):
            for number, atom in enumerate(tape.atoms):
                check()
                self._learn(number, atom)

    def of(self, form: Form) -> Known:
        size, rows, weights = len(form), form.rows, form.weights
        degree, kink = np.zeros(size, dtype=np.intp), np.full(size, -1)
        if form.is_constant:
            return Known(form.constant, form.constant, degree == 0, degree == 0, degree, kink)
        each = Known._make(field[form.slots] for field in self.slots)
        np.maximum.at(degree, rows, each.degree)
        np.maximum.at(kink, rows, each.kink)
        adds, takes = weights > 0, weights < 0
        with np.errstate(all="ignore"):
            low = weights * np.where(adds, each.low, np.where(takes, each.high, 0.0))
            high = weights * np.where(adds, each.high, np.where(takes, each.low, 0.0))
            # Of a term with no weight only the domain is left, and that must be convex.
            is_harmless = ~adds & ~takes & (each.convex | each.concave | (each.degree == Degree.QUADRATIC))
            return Known(
                *_widened(form.constant + totals(rows, low, size), form.constant + totals(rows, high, size)),
                ~form.rows_with(~((adds & each.convex) | (takes & each.concave) | is_harmless)),
                ~form.rows_with(~((adds & each.concave) | (takes & each.convex) | is_harmless)),
                degree,
                kink,
            )

    def behaviour_in(self, atom: Atom, known: list[Known]) -> tuple[int, Behaviour] | None:
        """For an atom in which one argument varies: which one, and how the atom follows it."""
        if atom.operation in ("mul", "div", "max"):
            return None
        if atom.operation != "pow":
            return 0, behaviour(atom.operation, known[0].low, known[0].high)
        if atom.exponents is not None:
            return 0, power_behaviour(known[0].low, known[0].high, atom.exponents)
        if atom.arguments[0].is_constant:
            return 1, exponential_behaviour(atom.arguments[0].constant, known[1].low, known[1].high)
        return None

    def _learn(self, number: int, atom: Atom) -> None:
        known = [self.of(argument) for argument in atom.arguments]
        learnt: tuple[ArrayLike, ...]
        if atom.groups is not None:
            starts = atom.groups.searchsorted(np.arange(atom.size))
            low, high = np.maximum.reduceat(known[0].low, starts), np.maximum.reduceat(known[0].high, starts)
            convex = np.logical_and.reduceat(known[0].convex, starts)
            learnt = (low, high, convex, False, Degree.GENERAL, number)
        else:
            low, high, convex, concave = self._range_and_curvature(atom, known)
            kink = np.maximum(known[0].kink, known[-1].kink)
            if atom.operation in ("abs", "norm"):
                kink = np.where(low <= 0, number, kink)
            learnt = (*_widened(low, high), convex, concave, _degree(atom, known), kink)
        for field, value in zip(self.slots, learnt, strict=True):
            field[atom.slots] = value

    def _range_and_curvature(self, atom: Atom, known: list[Known]) -> tuple[Vector, Vector, Mask, Mask]:
        if found := self.behaviour_in(atom, known):
            inner, outer = known[found[0]], found[1]
            has_convex_domain = ~outer.has_floor | inner.concave
            keeps = inner.affine | (outer.rises & inner.convex) | (outer.falls & inner.concave)
            turns = inner.affine | (outer.rises & inner.concave) | (outer.falls & inner.convex)
            convex = (outer.convex & keeps & has_convex_domain) | self._is_convex_as_a_whole(atom, inner)
            return outer.low, outer.high, convex, outer.concave & turns & has_convex_domain
        left, right = known
        unknown = np.zeros(1, dtype=bool)
        if atom.operation == "mul":
            first, second = atom.arguments
            bend = self._entropy_sign(first, second, left) + self._entropy_sign(second, first, right)
            return *product_range(left[:2], right[:2]), bend > 0, bend < 0
        if atom.operation == "div":
            inverse, top = power_behaviour(right.low, right.high, np.array([-1.0])), atom.arguments[0]
            is_square = left.convex & self.tape.are_squares(top) & (top.constant >= 0)
            return (
                *product_range(left[:2], inverse[:2]),
                is_square & right.concave & (right.low >= 0),
                unknown,
            )
        return np.where(left.low >= 0, 0.0, -np.inf), np.full(1, np.inf), unknown, unknown

    def _is_convex_as_a_whole(self, atom: Atom, inner: Known) -> Mask | bool:
        """Concave functions that their argument outweighs: norms, and the log of a sum of exponentials."""
        argument = atom.arguments[0]
        if atom.operation == "norm":
            return inner.convex
        if atom.operation == "log" and inner.convex.any():
            is_exponential = np.zeros(len(argument.slots), dtype=bool)
            for owner, entries in self.tape.by_atom(argument.slots):
                is_exponential[entries] = owner is not None and owner.operation == "exp"
            others = argument.rows_with(~is_exponential | (argument.weights <= 0))
            return inner.convex & ~others & (argument.constant >= 0)
        if atom.operation == "sqrt" and len(argument) == 1 and inner.degree[0] == Degree.QUADRATIC:
            square = polynomial_of(self.tape, argument)
            if square and square.hessian is not None and square.constant >= 0 and not square.linear.any():
                return curvature_of(square.hessian) is Curvature.CONVEX
        return False

    def _entropy_sign(self, factor: Form, other: Form, known: Known) -> Vector:
        """For rows of the form `(a*u) * (b*log(u) + c)` with `u` affine, the sign of `a*b`; else zero."""
        none = np.zeros(1)
        if len(other.slots) != len(other) or other.slots.min() < 0 or not other.varying().all():
            return none
        (atom, _), *more = self.tape.by_atom(other.slots)
        if more or atom is None or atom.operation != "log":
            return none
        ratio = ratios(factor, atom.arguments[0].take(other.slots - atom.first))
        return np.where(known.affine & np.isfinite(ratio), np.sign(ratio * other.weights), 0.0)


def _degree(atom: Atom, known: list[Known]) -> ArrayLike:
    if atom.operation == "mul":
        return (known[0].degree + known[1].degree).clip(max=Degree.GENERAL)
    if atom.exponents is not None:
        return np.where((atom.exponents == 2) & (known[0].degree == 1), Degree.QUADRATIC, Degree.GENERAL)
    return Degree.GENERAL


def _widened(low: Vector, high: Vector) -> tuple[Vector, Vector]:
    """An end that was lost to NaN is no end, and an end that overflowed is still a number."""
    return np.minimum(np.fmax(low, -np.inf), _HUGE), np.maximum(np.fmin(high, np.inf), -_HUGE)
