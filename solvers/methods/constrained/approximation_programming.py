"""MAP: the method of approximation programming of Griffith and Stewart (1961), formula (4-5)."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from solvers.core.arrays import Vector
from solvers.core.method import Family, Method, Takes
from solvers.core.options import option
from solvers.core.problem import Problem
from solvers.core.progress import Ending, Iterate, Point, Search, Start
from solvers.methods.constrained.convergence import Precision, is_vanishing, is_within
from solvers.methods.constrained.feasible_start import feasible_start, no_feasible_start
from solvers.methods.constrained.linearization import Move, best_move
from solvers.methods.constrained.pattern import pattern
from solvers.methods.constrained.restoration import restore
from solvers.methods.constrained.safeguards import runaway, too_large
from solvers.methods.constrained.scales import sizes

# The share of its predicted gain that a move must bring to be taken, and to let the limits grow.
_ACCEPTABLE, _GOOD = 0.05, 0.4
_GROWTH = 2.0
_LATER_LIMIT = 1e-3
_STALL = 1e-9
_MOST_DESCENTS = 20
_MOST_PROGRAMS = 5000
_LONGEST_PATTERN = 30


@dataclass(frozen=True)
class Options:
    move_limit: float = option(
        0.5, "The first move limits, as a share of each variable's size.", above=0, at_most=1e6
    )
    contraction: float = option(0.5, "Shrinks a move limit after a poor or reversed move.", above=0, below=1)
    tolerance: float = option(1e-11, "Relative predicted gain at which it ends.", above=0, below=1)
    pattern_moves: bool = option(True, "Extend a zigzag of moves along its overall direction.")


def search(problem: Problem, start: Start, options: Options) -> Search:
    point, share = start.point, options.move_limit
    precision = Precision.at(problem, start.x, options.tolerance)
    for _ in range(_MOST_DESCENTS):
        before = point
        ending = yield from _descend(problem, point, share, precision, options)
        point = ending.point or point
        if not point.is_feasible:
            # The tangents no longer show the way; another start may.
            start = yield from feasible_start(problem, replace(start, point=point))
            if not (point := start.point).is_feasible:
                return no_feasible_start(problem, start)
        elif ending.ray is not None or ending.failed:
            return ending
        elif before.is_feasible and not precision.has_gained(before, point):
            if (aside := precision.step_aside(point)) is None:
                return ending
            point = aside
            yield Iterate(point, "step aside")
        # Limits that shrank for another part of the path may have stopped it early.
        share = min(options.move_limit, _LATER_LIMIT)
    return Ending(f"it was still gaining after {_MOST_DESCENTS} fresh sets of move limits", point)


def _descend(
    problem: Problem, point: Point, share: float, precision: Precision, options: Options
) -> Generator[Iterate, None, Ending]:
    origin, limits = point.x, share * sizes(problem, point.x)
    gradient, last_step = problem.gradient(point.x), np.zeros(problem.size)
    path = [(point.x, gradient)]
    for _ in range(_MOST_PROGRAMS):
        move = best_move(problem, point, gradient, limits)
        if move is None:
            return Ending("the linear program could not be solved", point)
        if move.gain <= _negligible_gain(move, point, precision):
            return Ending("the linear program promised no further gain", point, multipliers=move.multipliers)
        if is_vanishing(limits, point.x):
            return Ending("the move limits shrank to nothing", point, multipliers=move.multipliers)
        trial = problem.point(_corrected(problem, point.x, move.x))
        ratio = (move.merit(point) - move.merit(trial)) / move.gain
        step = (move.x - point.x) / limits
        if not ratio > _ACCEPTABLE:
            limits = limits * options.contraction * max(min(np.abs(step).max(), 1.0), 0.01)
            yield Iterate(point, "shrink move limits")
            continue
        limits = limits * _adjustment(step, last_step, ratio, options)
        point, last_step = trial, step
        yield Iterate(point, "linear program" if move.is_consistent else "reduce violation")
        if move.is_consistent and (ending := runaway(problem, origin, point)):
            return ending
        gradient = problem.gradient(point.x)
        path = [*path, (point.x, gradient)] if options.pattern_moves and move.is_consistent else []
        if len(path) > min(problem.size, _LONGEST_PATTERN) + 1:
            if further := _pattern_move(problem, point, path, move):
                point, gradient = further, problem.gradient(further.x)
                yield Iterate(point, "pattern move")
            path = [(point.x, gradient)]
    return Ending(f"it had not settled after {_MOST_PROGRAMS:,} linear programs", point, failed=True)


def _negligible_gain(move: Move, point: Point, precision: Precision) -> float:
    if not move.is_consistent:
        return _STALL * move.merit(point)
    return precision.negligible(point.value) if point.is_feasible else 0.0


def _adjustment(step: Vector, last_step: Vector, ratio: float, options: Options) -> Vector:
    """A variable that turns back has passed its best value; one that presses on needs more room."""
    at_limit, agreement = np.abs(step) > 0.99, step * last_step
    grows = at_limit & (agreement > 0) & (ratio > _GOOD)
    return np.where(at_limit & (agreement < 0), options.contraction, np.where(grows, _GROWTH, 1.0))


def _corrected(problem: Problem, x: Vector, target: Vector) -> Vector:
    """Back onto curved constraints, which a tangent move leaves by more than it gains near the answer."""
    if problem.constraints.nonlinear is None:
        return target
    corrected = restore(problem, target, steps=3)
    correction, move = np.abs(np.array([corrected - target, target - x]) / sizes(problem, x)).max(axis=1)
    return corrected if correction <= move else target


def _pattern_move(
    problem: Problem, point: Point, path: list[tuple[Vector, Vector]], move: Move
) -> Point | None:
    if move.multipliers is None or (step := pattern(problem, path, move.multipliers)) is None:
        return None
    for share in (1.0, 0.3, 0.1, 0.01):
        trial = problem.point(restore(problem, point.x + share * step, steps=5))
        if move.merit(trial) < move.merit(point) and is_within(problem, trial):
            return trial
    return None


METHOD = Method(
    "MAP",
    Family.CONSTRAINED,
    "successive linear programs within move limits",
    "Smooth models with any constraints, from any start; fastest when the answer lies in a corner.",
    search,
    Options,
    aliases=("approximation_programming", "SLP"),
    takes=Takes.ANY_CONSTRAINTS,
    derivatives=1,
    further_obstacle=too_large,
)
