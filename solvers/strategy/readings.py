"""What the formulas imply at each question of the flowchart, with the evidence."""

from dataclasses import dataclass

import numpy as np

from solvers.core.functions import Degree
from solvers.core.problem import Problem
from solvers.core.words import counted
from solvers.methods.linear.blocks import find_blocks

# Beyond these sizes, dense linear algebra costs more than sparse, and pivots are too many to watch.
_DENSE_VARIABLES = 150
_DENSE_ENTRIES = 100_000
_WATCHABLE_ROWS_AND_COLUMNS = 200
_LARGEST_ACTIVE_SET = 1000
_TALL_RATIO = 4
_FEWEST_ROWS_FOR_A_PATTERN = 20
_MOST_LINKING = 0.2


@dataclass(frozen=True)
class Reading:
    answer: str
    reason: str
    """A clause in lower case: `g1 has x2^2`."""


def is_large(problem: Problem) -> bool:
    """Whether a nonlinear model calls for sparse methods."""
    return problem.size > _DENSE_VARIABLES or problem.size * len(problem.constraints) > _DENSE_ENTRIES


def is_watchable(problem: Problem) -> bool:
    """Whether a linear model is small enough to follow pivot by pivot."""
    return problem.size + len(problem.constraints) <= _WATCHABLE_ROWS_AND_COLUMNS


def is_quadratic_program(problem: Problem) -> bool:
    """Whether it is a convex one, of a size that an active-set method suits."""
    is_quadratic = problem.objective.shape.degree is Degree.QUADRATIC and problem.is_convex
    is_linear = problem.has_rows and problem.constraints.nonlinear is None
    return is_quadratic and is_linear and problem.size <= _LARGEST_ACTIVE_SET


def is_fit(problem: Problem) -> bool:
    return problem.objective.squares is not None and not problem.has_rows


def dimensions(problem: Problem) -> str:
    rows = len(problem.constraints) + (len(problem.goals.rows) if problem.goals else 0)
    return counted(problem.size, "variable") + (f" and {counted(rows, 'constraint')}" if rows else "")


def constraints(problem: Problem) -> Reading:
    bounded = int((np.isfinite(problem.lower) | np.isfinite(problem.upper)).sum())
    parts = [counted(len(problem.constraints), "constraint")] if problem.has_rows else []
    parts += [counted(len(problem.goals.rows), "goal")] if problem.goals else []
    parts += [f"bounds on {counted(bounded, 'variable')}"] if bounded else []
    if parts:
        return Reading("yes", f"the model has {' and '.join(parts)}")
    return Reading("no", "the model has no constraint and no bound")


def fuzzy(problem: Problem) -> Reading:
    if problem.goals is None:
        return Reading("no", "none is written as a goal")
    return Reading("yes", f"{problem.goals.rows.names[0]} is a goal")


def linear(problem: Problem) -> Reading:
    for rows in (problem.constraints, *([problem.goals.rows] if problem.goals else [])):
        if rows.nonlinear is not None:
            name, term = rows.names[rows.linear_count], rows.shapes[0].term if rows.shapes else ""
            return Reading("no", f"{name} has {term}" if term else f"{name} is not linear")
    return Reading("yes", "each is a sum of variables times numbers")


def degree(problem: Problem) -> Reading:
    if not problem.objectives:
        return Reading("linear", "there is no objective")
    shape = max((objective.function.shape for objective in problem.objectives), key=lambda s: s.degree)
    if shape.degree is Degree.LINEAR:
        return Reading("linear", "it is a sum of variables times numbers")
    kind = "quadratic" if shape.degree is Degree.QUADRATIC else "general"
    return Reading(kind, f"it has {shape.term}" if shape.term else "it is not linear")


def scale(problem: Problem) -> Reading:
    rows, size = len(problem.constraints), f"it has {dimensions(problem)}"
    if rows >= max(_FEWEST_ROWS_FOR_A_PATTERN, _TALL_RATIO * problem.size):
        return Reading("tall", size)
    blocks = find_blocks(problem) if rows >= _FEWEST_ROWS_FOR_A_PATTERN else None
    if blocks is not None and len(blocks.linking) <= _MOST_LINKING * rows:
        return Reading("blocks", f"it falls into {blocks.describe(problem.constraints.names)}")
    return Reading("ordinary" if is_watchable(problem) else "large", size)


def size(problem: Problem) -> Reading:
    return Reading("large" if is_large(problem) else "small", f"it has {dimensions(problem)}")


def objectives(problem: Problem) -> Reading:
    count = len(problem.objectives)
    return Reading("yes" if count > 1 else "no", f"the model has {counted(count, 'objective')}")


def negative(problem: Problem) -> Reading:
    below = problem.lower < 0
    if below.any():
        return Reading("yes", f"no bound keeps {problem.names[int(below.argmax())]} at 0 or more")
    return Reading("no", "every variable has a lower bound of 0 or more")


def whole(problem: Problem) -> Reading:
    if problem.has_integers:
        return Reading("yes", f"{problem.names[int(problem.integer.argmax())]} is declared whole")
    return Reading("no", "none is declared integer or binary")


def start(problem: Problem) -> Reading:
    given = int((~np.isnan(problem.start)).sum())
    if given:
        return Reading("yes", f"the model gives a start for {counted(given, 'variable')}")
    return Reading("no", "a linear model needs none" if problem.is_linear else "one will be chosen")


def sensitivity(problem: Problem) -> Reading:
    if not (problem.has_rows or problem.has_bounds):
        return Reading("no", "there is no constraint to price")
    return Reading("no", "it can also be asked for after the run")
