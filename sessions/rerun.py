"""Taking a recorded run again: the same methods from the same points, at the same iteration numbers."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from sessions.places import hand_over, plant, vector
from sessions.records import Record
from sessions.settings import Leg
from solvers import catalogue
from solvers.core.progress import Ending, Iterate
from solvers.core.run import Run
from solvers.model.model import Model


class Rerun:
    """`watch` sees every iterate, and may raise to end the re-run."""

    def __init__(self, model: Model, opening: Record, watch: Callable[[Run, Iterate], None]) -> None:
        problem, self._watch = model.problem, watch
        if opening.get("start") is not None:
            problem = replace(problem, start=vector(opening["start"], problem.size))
        leg = _untimed(opening)
        catalogue.require_fit(leg.method, problem)
        self.run = Run(problem, leg.method, leg.options, seed=opening["seed"], limits=leg.limits)

    def reach(self, record: Record) -> None:
        """Steps up to the record's place: to its iteration, or for an `end`, until the method ends."""
        if record["type"] == "end":
            self.advance(None)
        elif record["type"] in ("switch", "progress", "pause", "stop"):
            self.advance(record["at"]["iteration"])

    def obey(self, record: Record) -> None:
        """Does what was done there. It goes on from the recorded point, even if it came to another."""
        run = self.run
        if record["type"] == "switch":
            leg = _untimed(record)
            catalogue.require_fit(leg.method, run.problem)
            plant(run, record["at"])
            run.basis = None if record.get("cold") else run.basis
            hand_over(run, leg)
        elif record["type"] == "stop":
            run.close()
            plant(run, record["at"])
            run.ending = Ending(record["reason"])

    def follow(self, script: Iterable[Record]) -> None:
        for record in script:
            self.reach(record)
            self.obey(record)

    def advance(self, iteration: int | None) -> None:
        run = self.run
        while (iteration is None or run.iterations < iteration) and (iterate := run.step()) is not None:
            self._watch(run, iterate)


def _untimed(record: Record) -> Leg:
    """A time-out is in the record as a stop at its iteration, so the clock has no say."""
    leg = Leg.from_record(record)
    return replace(leg, limits=replace(leg.limits, seconds=None))
