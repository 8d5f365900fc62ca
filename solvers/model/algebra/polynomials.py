"""Formulas of a special form: linear, quadratic, or a sum of squares."""

import numpy as np
from scipy.sparse import diags_array

from solvers.core.arrays import Sparse
from solvers.core.functions import Polynomial
from solvers.model import limits
from solvers.model.algebra.forms import Form, stack
from solvers.model.algebra.operations import power
from solvers.model.algebra.tape import Tape
from solvers.model.indexing import totals


def polynomial_of(tape: Tape, form: Form) -> Polynomial | None:
    """For one row of degree two at most. None if its Hessian would not fit in memory."""
    plain = form.only(form.slots < 0)
    constant = float(form.constant[0])
    linear = totals(tape.columns[-1 - plain.slots], plain.weights, len(tape.columns))
    if len(plain.slots) == len(form.slots):
        return Polynomial(constant, linear)
    left, right, weights = _factors(tape, form)
    if _most_entries(left, right) > limits.TERMS:
        return None
    lefts, rights = tape.matrix(left).T, tape.matrix(right)
    half: Sparse = lefts @ (diags_array(weights.constant) @ rights)
    hessian = (half + half.T).tocsr()
    hessian.eliminate_zeros()
    hessian.sort_indices()
    return Polynomial(
        constant + float(weights.constant @ (left.constant * right.constant)),
        linear + lefts @ (weights.constant * right.constant) + rights.T @ (weights.constant * left.constant),
        hessian if hessian.nnz else None,
    )


def residuals_of(tape: Tape, form: Form) -> Form | None:
    """For one row: the formulas whose squares add up to it, apart from its constant."""
    if form.is_constant or not tape.are_squares(form)[0]:
        return None
    parts = []
    for atom, entries in tape.by_atom(form.slots):
        assert atom is not None
        base, exponent = atom.arguments_of(form.slots[entries] - atom.first)
        root = power(tape, base, exponent.scaled(0.5), atom.wording)
        parts.append(root.scaled(np.sqrt(form.weights[entries])))
    return stack(parts)


def _factors(tape: Tape, form: Form) -> tuple[Form, Form, Form]:
    """The row's quadratic terms, each as a left factor, a right factor and a weight."""
    lefts, rights, weights = [], [], []
    for atom, entries in tape.by_atom(form.slots):
        if atom is not None:
            factors = atom.arguments_of(form.slots[entries] - atom.first)
            lefts.append(factors[0].spread(len(entries)))
            rights.append(factors[1].spread(len(entries)) if atom.operation == "mul" else lefts[-1])
            weights.append(Form.of(form.weights[entries]))
    return stack(lefts), stack(rights), stack(weights)


def _most_entries(left: Form, right: Form) -> int:
    products = int(left.counts() @ right.counts())
    if products <= limits.TERMS:
        return products
    return min(products, len(np.unique(left.slots)) * len(np.unique(right.slots)))
