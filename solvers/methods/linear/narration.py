"""Tells a simplex method's pivots as iterates, and its outcome as an ending, in the user's names."""

from collections.abc import Generator
from contextlib import closing

from solvers.core.problem import Problem
from solvers.core.progress import Ending, Iterate, Search, Start
from solvers.core.verdict import Status
from solvers.methods.linear.dual import PHASE_ONE
from solvers.methods.linear.program import LinearProgram, LinearSolution
from solvers.methods.linear.tableau import Pivot, Pivots, Tableau

_REASONS = {
    Status.OPTIMAL: "no pivot improves the objective",
    Status.INFEASIBLE: "no pivot brings the constraints nearer to being met",
    Status.UNBOUNDED: "the objective improves along an edge that has no end",
    Status.NOT_FOUND: "rounding errors kept the pivots from making progress",
}


def open_tableau(problem: Problem, start: Start) -> Tableau:
    return Tableau(LinearProgram.of(problem), start.basis, start.x, problem.meter)


def narrate(problem: Problem, tableau: Tableau, pivots: Pivots, note: str = "") -> Search:
    """A whole search. The note comes with its first iterate."""
    if note:
        yield Iterate(problem.point(tableau.point()), "start", note, basis=tableau.basis())
    status = yield from iterates(problem, tableau, pivots)
    return ending(problem, tableau.solution(status))


def iterates(problem: Problem, tableau: Tableau, pivots: Pivots) -> Generator[Iterate, None, Status]:
    """One iterate a pivot. Rows beyond the problem's own are cuts, and give no basis of the problem."""
    has_cuts = tableau.height > len(problem.constraints)
    point = problem.point(tableau.point())
    with closing(pivots):
        while True:
            try:
                pivot = next(pivots)
            except StopIteration as stop:
                status: Status = stop.value
                return status
            if pivot.phase != PHASE_ONE:  # That phase moves only the prices.
                point = problem.point(tableau.point())
            yield Iterate(point, _action(problem, pivot), basis=None if has_cuts else tableau.basis())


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
    if row < 0:
        return problem.names[variable]
    return problem.constraints.names[row] if row < len(problem.constraints) else "a cut"
