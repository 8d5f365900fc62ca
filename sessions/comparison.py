"""Several methods from the same start under one budget, one after another."""

from dataclasses import dataclass, field

from sessions import wording
from sessions.attempt import Attempt
from sessions.events import Table
from sessions.settings import Leg
from solvers.core.run import Limits

_BUDGET = Limits(evaluations=5000, iterations=20_000, seconds=5.0)


def budget(limits: Limits) -> Limits:
    """The user's limits, and where there are none, some that keep a comparison short."""
    return Limits(
        _BUDGET.evaluations if limits.evaluations is None else limits.evaluations,
        _BUDGET.iterations if limits.iterations is None else limits.iterations,
        _BUDGET.seconds if limits.seconds is None else limits.seconds,
    )


@dataclass
class Comparison:
    waiting: list[Leg]
    attempts: list[Attempt] = field(default_factory=list)

    @property
    def current(self) -> Attempt | None:
        return self.attempts[-1] if self.attempts and self.attempts[-1].result is None else None

    @property
    def is_over(self) -> bool:
        return not self.waiting and self.current is None

    def entry(self, name: str) -> Attempt | None:
        return next((attempt for attempt in self.attempts if attempt.leg.method.name == name), None)

    def table(self) -> Table:
        """In the order of running while it is live, so that rows stay put; then the best first."""
        attempts = sorted(self.attempts, key=_merit) if self.is_over else self.attempts
        rows = [*map(_row, attempts), *((leg.method.name, "waiting", "", "", "") for leg in self.waiting)]
        return wording.table("Comparison", ("method", "verdict", "objective", "evaluations", "seconds"), rows)


def _row(attempt: Attempt) -> tuple[str, ...]:
    run, result = attempt.run, attempt.result
    so_far = run.problem.sign * run.best.value if run.best.is_feasible else None
    verdict = result["status"].replace("_", " ") if result else "running"
    objective = wording.number(result["objective"] if result else so_far)
    return attempt.leg.method.name, verdict, objective, str(run.meter.objective), f"{run.seconds:.2f}"


def _merit(attempt: Attempt) -> tuple[bool, float, int]:
    run = attempt.run
    is_confirmed = attempt.result is not None and attempt.result["status"] not in ("feasible", "not_found")
    # Rounded, so that methods that reach the same optimum are ranked by what it cost them.
    value = round(float(f"{run.best.value:.6g}"), 8) if run.best.is_feasible else float("inf")
    return not is_confirmed, value, run.meter.objective
