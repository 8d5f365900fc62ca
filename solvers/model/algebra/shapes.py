"""The degree, curvature and kinks of each row of a form, with the terms that show them."""

from functools import cache

import numpy as np

from solvers.core.functions import Curvature, Degree, Shape
from solvers.model.algebra.facts import Facts
from solvers.model.algebra.forms import Form
from solvers.model.algebra.polynomials import polynomial_of
from solvers.model.definiteness import curvature_of

# Each test of a Hessian takes about a millisecond, so a long family of them goes unproved.
_MOST_HESSIANS = 300


def shapes_of(facts: Facts, form: Form) -> list[Shape]:
    known, tape = facts.of(form), facts.tape
    curvature = known.convex * Curvature.CONVEX.value + known.concave * Curvature.CONCAVE.value
    degrees = facts.slots.degree[form.slots]
    is_quadratic = degrees == Degree.QUADRATIC
    rest = facts.of(form.only(~is_quadratic))
    is_open = (curvature == 0) & form.rows_with(is_quadratic) & (rest.convex | rest.concave)
    if is_open.sum() <= _MOST_HESSIANS:
        quadratic = form.only(is_quadratic)
        for row in np.flatnonzero(is_open):
            allowed = rest.convex[row] * Curvature.CONVEX.value + rest.concave[row] * Curvature.CONCAVE.value
            curvature[row] = allowed & _tested(facts, quadratic.take(np.array([row]))).value

    shows = (degrees == known.degree[form.rows]) & (form.slots >= 0)
    witness = np.full(len(form), len(tape.atoms))
    np.minimum.at(witness, form.rows[shows], tape.owners(form.slots[shows]))

    @cache
    def wording(atom: int) -> str:
        return tape.atoms[atom].wording() if 0 <= atom < len(tape.atoms) else ""

    @cache
    def shape(degree: int, curvature: int, witness: int, kink: int) -> Shape:
        return Shape(Degree(max(degree, 1)), Curvature(curvature), wording(witness), wording(kink))

    return list(map(shape, known.degree.tolist(), curvature.tolist(), witness.tolist(), known.kink.tolist()))


def _tested(facts: Facts, quadratic: Form) -> Curvature:
    polynomial = polynomial_of(facts.tape, quadratic)
    if polynomial is None:
        return Curvature.UNKNOWN
    return Curvature.AFFINE if polynomial.hessian is None else curvature_of(polynomial.hessian)
