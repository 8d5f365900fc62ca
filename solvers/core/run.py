"""The one loop: counting, budgets, the best point, stopping and switching. Methods only take steps."""

import math
import time
from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solvers.core.errors import InputError
from solvers.core.follow import Outcome, follow, leader
from solvers.core.meter import OUT_OF_ITERATIONS, STOPPED, Halt, Meter
from solvers.core.method import Method
from solvers.core.problem import Problem
from solvers.core.progress import Basis, Ending, Iterate, Point, Start
from solvers.core.result import Stage, Step
from solvers.core.starting import first_point

# As a decorator it costs half of what a `with` does.
_quiet_next = np.errstate(all="ignore")(next)


@dataclass(frozen=True)
class Limits:
    evaluations: int | None = None
    iterations: int | None = None
    seconds: float | None = None
    """Time spent stepping: a pause costs none."""

    def __post_init__(self) -> None:
        for name, limit, least in (
            ("limit on evaluations", self.evaluations, 1),
            ("limit on iterations", self.iterations, 0),
            ("time limit", self.seconds, 0),
        ):
            if limit is not None and not limit >= least:
                raise InputError(f"The {name} must be {least} or more, not {limit}.")


class Run:
    """One search, advanced by `step`. To pause it, do not step it.

    Only what a method yields changes the state, so the same seed and the same switches at the same
    iteration numbers give the same path. One thread drives a run; any thread may call `stop`.
    """

    def __init__(
        self,
        problem: Problem,
        method: Method,
        options: Any = None,
        *,
        seed: int = 0,
        limits: Limits | None = None,
    ) -> None:
        self.limits = limits or Limits()
        self.meter = Meter()
        self.problem = replace(problem, meter=self.meter)
        self.method, self.options, self.seed = method, options, seed
        with np.errstate(all="ignore"):
            self.best: Point = first_point(self.problem, np.random.default_rng(seed))
        self.meter.max_evaluations = math.inf if self.limits.evaluations is None else self.limits.evaluations
        self.confirmed: Point | None = None
        """The latest point that the checker confirmed as an optimum during the search."""
        self.ending: Ending | None = None
        self.iterations = 0
        self.seconds = 0.0
        self.stages: list[Stage] = []
        self.notes: list[str] = []
        self.basis: Basis | None = None
        self._search: Generator[Iterate, None, Outcome] | None = None
        self._opened_at = 0

    def step(self) -> Iterate | None:
        """The next iterate, or None once the search has ended; `ending` then says why."""
        if self.ending is not None:
            return None
        began = time.perf_counter()
        if self.limits.seconds is not None:
            self.meter.deadline = began + self.limits.seconds - self.seconds
        try:
            self.meter.check()
            if self.limits.iterations is not None and self.iterations >= self.limits.iterations:
                raise Halt(OUT_OF_ITERATIONS)
            iterate = _quiet_next(self._search or self._open())
        except StopIteration as stop:
            self.best = stop.value.point
            self._end(stop.value.ending)
            return None
        except Halt as halt:
            self._end(Ending(halt.reason))
            return None
        finally:
            self.seconds += time.perf_counter() - began
        self._record(iterate)
        return iterate

    def stop(self, reason: str = STOPPED) -> None:
        """Makes the step under way, or else the next one, end the search. `switch` takes it up again."""
        self.meter.halt = reason

    def switch(self, method: Method, options: Any = None) -> None:
        """Goes on from the best point with another method, whether or not this one has ended."""
        self.close()
        self.method, self.options, self.ending = method, options, None
        self.meter.halt = ""

    def close(self) -> None:
        """Releases the method, and with it any engine's thread."""
        if self._search is not None:
            self._search.close()
            self._search = None

    def describe(self, iterate: Iterate) -> Step:
        """The latest iterate in the user's names and sign."""
        point, problem = iterate.point, self.problem
        return Step(
            self.iterations,
            iterate.method,
            problem.sign * point.value,
            dict(zip(problem.names, point.x.tolist(), strict=True)),
            point.violation,
            self.meter.objective,
            iterate.action,
        )

    def _open(self) -> Generator[Iterate, None, Outcome]:
        # Seeded by the iteration number, because an interrupted step draws an unknown amount.
        start = Start(self.best, np.random.default_rng([self.seed, self.iterations]), self.basis)
        self._search, self._opened_at = (
            follow(self.method, self.problem, start, self.options),
            self.iterations,
        )
        return self._search

    def _record(self, iterate: Iterate) -> None:
        self.iterations += 1
        self.best = leader(self.problem, self.best, iterate)
        self.basis = iterate.basis
        if iterate.checked:
            self.confirmed = iterate.point
        if not self.stages or self.stages[-1].method != iterate.method:
            self.stages.append(Stage(iterate.method))
        self.stages[-1].iterations += 1
        if iterate.note:
            self.notes.append(iterate.note)

    def _end(self, ending: Ending) -> None:
        self.close()
        self.ending, self.basis = ending, ending.basis or self.basis
        took_no_step = self.iterations == self._opened_at or not self.stages
        if took_no_step and (not self.stages or self.stages[-1].method != self.method.name):
            self.stages.append(Stage(self.method.name))
