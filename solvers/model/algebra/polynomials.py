"""Formulas of a special form: linear, quadratic, or a sum of squares."""

import numpy as np
from scipy.sparse import csr_array, diags_array

from solvers.core.arrays import Indices, Sparse
from solvers.core.functions import Polynomial
from solvers.model import limits
from solvers.model.algebra.forms import Form, stack
from solvers.model.algebra.operations import power
from solvers.model.algebra.tape import Tape
from solvers.model.indexing import distinct, totals


def polynomial_of(tape: Tape, form: Form) -> Polynomial | None:
    """For one row of degree two at most. None if its Hessian would not fit in memory."""
    plain = form.only(form.slots < 0)
    constant = float(form.constant[0])
    linear = totals(tape.columns[-1 - plain.slots], plain.weights, len(tape.columns))
    if len(plain.slots) == len(form.slots):
        return Polynomial(constant, linear)
    left, right, weights, _ = _factors(tape, form)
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


def hessians_of(tape: Tape, form: Form) -> tuple[Sparse, Indices] | None:
    """For rows that all hold quadratic terms: their Hessians down one diagonal, and the size of each.

    Each spans only the variables of its own row. None if they would not fit in memory.
    """
    left, right, weights, rows = _factors(tape, form)
    both = stack([left, right])
    owners = np.tile(rows, 2)[both.rows]
    first, places = distinct((owners << 32) + both.slots)
    sizes = np.bincount(owners[first], minlength=len(form))
    if min(int(left.counts() @ right.counts()), int(sizes @ sizes)) > limits.TERMS:
        return None
    factors = csr_array((both.weights, (both.rows, places)), shape=(len(both), len(first)))
    half = factors[: len(left)].T @ (diags_array(weights.constant) @ factors[len(left) :])
    return (half + half.T).tocsr(), sizes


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


def _factors(tape: Tape, form: Form) -> tuple[Form, Form, Form, Indices]:
    """The quadratic terms, each as a left factor, a right factor, a weight and the row that holds it."""
    lefts, rights, weights, rows = [], [], [], []
    for atom, entries in tape.by_atom(form.slots):
        if atom is not None:
            factors = [argument.narrowed(form.slots[entries] - atom.first) for argument in atom.arguments]
            lefts.append(factors[0].spread(len(entries)))
            rights.append(factors[1].spread(len(entries)) if atom.operation == "mul" else lefts[-1])
            weights.append(Form.of(form.weights[entries]))
            rows.append(form.rows[entries])
    return stack(lefts), stack(rights), stack(weights), np.concatenate(rows)


def _most_entries(left: Form, right: Form) -> int:
    products = int(left.counts() @ right.counts())
    if products <= limits.TERMS:
        return products
    return min(products, len(np.unique(left.slots)) * len(np.unique(right.slots)))
