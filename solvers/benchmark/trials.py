"""Choosing the runs of the evaluation, and making them."""

import math
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

from solvers import catalogue
from solvers.benchmark import report
from solvers.benchmark.report import Case, Part
from solvers.core.errors import InputError
from solvers.core.options import plain_name
from solvers.core.progress import Point
from solvers.core.run import Limits
from solvers.solving import begin

REPORT_LIMIT = 2000
"""The report's own limit on evaluations."""
NEAR = 1e-6
NEAR_CONSTRAINED = 1e-4
"""A fraction of the minimum, where that is above 1."""

# The minima are known to ten digits; at zero, squares of rounding errors are this large.
_KNOWN_TO, _KNOWN_AT_ZERO = 1e-9, 1e-32


@dataclass(frozen=True)
class Trial:
    method: str
    case: Case
    max_evaluations: int


@dataclass(frozen=True)
class Record:
    trial: Trial
    first_value: float
    final_value: float
    violation: float
    iterations: int
    evaluations: int
    seconds: float
    reached_after: int | None
    """The evaluations after which it was near the minimum to stay; None if it did not end there."""

    def succeeded(self, within: float = math.inf) -> bool:
        return self.reached_after is not None and self.reached_after <= within

    @property
    def efficiency(self) -> float:
        """The report's C.E., `ln(|FO - FM| / |FF - FM|) / T`: e-folds of error removed in a second."""
        minimum = self.trial.case.minimum
        least = max(_KNOWN_TO * abs(minimum), _KNOWN_AT_ZERO)
        first, final = (max(abs(value - minimum), least) for value in (self.first_value, self.final_value))
        return (math.log(first) - math.log(final)) / self.seconds


def choose(methods: Sequence[str], problems: Sequence[str], max_evaluations: int) -> list[Trial]:
    """With no problem named, each of the report's programs meets the problems that it met there."""
    named = list(dict.fromkeys(catalogue.find(name).name for name in methods))
    compared = {name for part in Part for name in report.programs(part)}
    trials = []
    for case in _cases(problems):
        usual = report.programs(case.part)
        for name in named or usual:
            is_wanted = bool(problems) or name in usual or name not in compared
            if is_wanted and not catalogue.find(name).obstacle(case.problem()):
                trials.append(Trial(name, case, max_evaluations))
    if not trials:
        raise InputError(f"{', '.join(named)} cannot take any of these problems.")
    return trials


def perform_all(trials: Sequence[Trial], executor: Executor | None = None) -> Iterator[Record]:
    """The records, in the order of the trials."""
    return map(perform, trials) if executor is None else executor.map(perform, trials)


def perform(trial: Trial) -> Record:
    problem = trial.case.problem()
    run = begin(problem, trial.method, limits=Limits(trial.max_evaluations))
    first, reached_after = run.best, None
    # Derivatives are compiled on first use, which must not count against whichever program comes first.
    problem.gradient(first.x)
    problem.hessian(first.x)
    began = time.process_time()
    while run.ending is None:
        run.step()
        reached_after = (reached_after or run.meter.objective) if _is_near(trial.case, run.best) else None
    # The CPU clock is blind to other work on the machine, but on some systems it ticks too slowly.
    final, seconds = run.best, min(time.process_time() - began or math.inf, run.seconds)
    return Record(
        trial,
        first.value,
        final.value,
        final.violation,
        run.iterations,
        run.meter.objective,
        seconds,
        reached_after,
    )


def _is_near(case: Case, point: Point) -> bool:
    near = NEAR_CONSTRAINED * max(abs(case.minimum), 1.0) if case.part is Part.CONSTRAINED else NEAR
    return abs(point.value - case.minimum) <= near and point.is_feasible


def _cases(names: Sequence[str]) -> list[Case]:
    """A name is that of a problem or of a whole part."""
    cases = report.cases()
    known = {plain_name(name): str(name) for case in cases for name in (case.part, case.name)}
    for name in names:
        if plain_name(name) not in known:
            raise InputError(f"There is no problem '{name}'. Choose from {', '.join(known.values())}.")
    wanted = {known[plain_name(name)] for name in names}
    return [case for case in cases if not wanted or wanted & {str(case.part), case.name}]
