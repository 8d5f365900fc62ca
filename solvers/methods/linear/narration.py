"""Tells a simplex method's pivots as iterates, and its outcome as an ending, in the user's names."""

from collections.abc import Generator

from solvers.core.problem import Problem
from solvers.core.progress import Ending, Iterate, Point, Search, Start
from solvers.core.verdict import Status
from solvers.methods.linear.dual import PHASE_ONE
from solvers.methods.linear.program import LinearProgram, LinearSolution
from solvers.methods.linear.tableau import Pivot, Pivots, Tableau

_QUIET_STEPS = 100
_REASONS = {
    Status.OPTIMAL: "no pivot improves the objective",
    Status.INFEASIBLE: "no pivot brings the constraints nearer to being met",
    Status.UNBOUNDED: "the objective improves along an edge that has no end",
    Status.NOT_FOUND: "rounding errors kept the pivots from making progress",
}


def open_tableau(problem: Problem, start: Start) -> Tableau:
    return Tableau(LinearProgram.of(problem), start.basis, start.x, problem.meter)


def narrate(problem: Problem, tableau: Tableau, pivots: Pivots, note: str = "") -> Search:
    """A whole search, with one iterate a pivot. A note gets an iterate of its own, before them."""
    point = problem.point(tableau.point())
    if note:
        yield Iterate(point, "start", note, basis=tableau.basis())
    while True:
        try:
            pivot = next(pivots)
        except StopIteration as stop:
            return ending(problem, tableau.solution(stop.value))
        if pivot.phase != PHASE_ONE:  # That phase moves only the prices.
            point = problem.point(tableau.point())
        yield Iterate(point, _action(problem, pivot), basis=tableau.basis())


class Backstage:
    """Runs a method's inner programs, with an iterate now and then so that a pause need not wait long."""

    def __init__(self, point: Point) -> None:
        self.point = point
        self._steps = 0

    def run(self, pivots: Pivots, action: str) -> Generator[Iterate, None, Status]:
        while True:
            self._steps += 1
            if self._steps % _QUIET_STEPS == 0:
                yield Iterate(self.point, action)
            try:
                next(pivots)
            except StopIteration as stop:
                status: Status = stop.value
                return status


def ending(problem: Problem, solution: LinearSolution) -> Ending:
    status = solution.status
    has_multipliers = status is Status.OPTIMAL or solution.multipliers.any()
    return Ending(
        _REASONS[status],
        problem.point(solution.x),
        failed=status is Status.NOT_FOUND,
        multipliers=solution.multipliers if has_multipliers else None,
        basis=solution.basis,
        ray=solution.ray,
        infeasible=status is Status.INFEASIBLE,
    )


def _action(problem: Problem, pivot: Pivot) -> str:
    entering = _name(problem, pivot.entering)
    if pivot.leaving == pivot.entering:
        return f"{pivot.phase}: {entering} moves to its bound"
    return f"{pivot.phase}: {entering} enters, {_name(problem, pivot.leaving)} leaves"


def _name(problem: Problem, variable: int) -> str:
    """A row's name stands for its slack."""
    row = variable - problem.size
    return problem.names[variable] if row < 0 else problem.constraints.names[row]
