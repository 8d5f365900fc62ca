"""Drives the run in hand, or a comparison, a slice at a time, so that commands get in between."""

import threading
import time
from collections.abc import Callable, Sized

from sessions import wording
from sessions.attempt import INTERRUPTED, Attempt
from sessions.board import Scene
from sessions.comparison import Comparison
from sessions.desk import Desk
from sessions.events import Activity, Mark, Row, Tone
from sessions.records import Record
from sessions.settings import Leg
from solvers.core.arrays import Vector
from solvers.core.meter import STOPPED, Meter

_SLICE_SECONDS = 0.05
# Past this many iterates in a slice no eye follows the log, and a row for each would only slow the solver.
_BLUR_A_SLICE, _STEPS_A_ROW_IN_A_BLUR = 500, 10
_ROWS_IN_FULL = 20
_MOST_STEPS_IN_FULL = 1000


class _Checks(Meter):
    """Remembers that it was halted, which the checker does not leave to be seen."""

    was_stopped = False


class Driver:
    def __init__(self, desk: Desk, on_result: Callable[[Attempt], None]) -> None:
        self.attempt: Attempt | None = None
        self.comparison: Comparison | None = None
        self.is_running = False
        self.runs = 0
        self.earlier_result: Record | None = None
        """The answer before a what-if, to show what changed."""
        self._desk, self._voice, self._on_result = desk, desk.voice, on_result
        self._steps_left: int | None = None
        self._is_full_speed = False
        self._streak, self._rows_in_full, self._due = 0, 0, 0.0
        self._last_slice = 0
        self._unlogged: Row | None = None
        self._at_work: Attempt | _Checks | None = None
        self._lock = threading.Lock()

    @property
    def active(self) -> Attempt | None:
        """The run that has not ended, if there is one."""
        attempt = self.comparison.current if self.comparison else self.attempt
        return attempt if attempt and attempt.result is None else None

    @property
    def is_under_way(self) -> bool:
        return not self.comparison.is_over if self.comparison else self.active is not None

    def begin(self, leg: Leg, start: Vector | None = None, comparison: int | None = None) -> Attempt:
        desk = self._desk
        assert desk.model is not None
        self.runs += 1
        attempt = Attempt.begin(
            self.runs, desk.model, leg, desk.settings.seed, self._voice.journal.add, start, comparison
        )
        if comparison is None:
            self.attempt, self.comparison = attempt, None
            self._voice.show(
                Mark(f"run {attempt.number}: {leg.method.name} from {self.whereabouts(attempt)}")
            )
        return attempt

    @staticmethod
    def whereabouts(attempt: Attempt) -> str:
        run = attempt.run
        return wording.one_line(wording.point_text(zip(run.problem.names, run.best.x, strict=True), 3))

    def go(self, steps: int | None = None, full_speed: bool = False) -> None:
        self.is_running, self._steps_left, self._is_full_speed = True, steps, full_speed
        self._streak, self._last_slice, self._due = 0, 0, 0.0
        self._rows_in_full = steps if steps and steps <= _MOST_STEPS_IN_FULL else _ROWS_IN_FULL

    def pause(self) -> None:
        if self.is_running and (attempt := self.active):
            self._log_the_last()
            attempt.mark("pause")
        self.is_running = False

    def switch(self, attempt: Attempt, leg: Leg) -> None:
        self._log_the_last()
        attempt.switch(leg)
        self._streak = self._last_slice = 0

    def stop(self) -> None:
        if self.comparison:
            self.comparison.waiting.clear()
        if attempt := self.active:
            attempt.stop()
            self.finish(attempt)
        elif self.comparison:
            self._end_comparison(self.comparison)

    def leave(self) -> None:
        """Lets go of the run in hand, which stays in the record as far as it came."""
        self.pause()
        self.abandon()

    def abandon(self) -> None:
        self.is_running = False
        if attempt := self.active:
            attempt.run.close()
        self.attempt = self.comparison = self.earlier_result = None

    def interrupt(self, checks_too: bool) -> None:
        """From any thread: ends the step under way, for a command that cannot wait for the next iterate."""
        with self._lock:
            if isinstance(self._at_work, Attempt):
                self._at_work.run.stop(INTERRUPTED)
            elif self._at_work is not None and checks_too:
                self._at_work.was_stopped, self._at_work.halt = True, STOPPED

    def delay(self) -> float | None:
        """The seconds until the next iterate is due; None if nothing is running."""
        return max(self._due - time.monotonic(), 0.0) if self.is_running else None

    def advance(self, waiting: Sized) -> None:
        """Takes steps until a line is waiting, the pace calls for a wait, or the slice is over."""
        if self.comparison and not self.comparison.current:
            attempts = self.comparison.attempts
            first = attempts[0].number if attempts else self.runs + 1
            attempts.append(self.begin(self.comparison.waiting.pop(0), comparison=first))
        attempt = self.active
        assert attempt is not None
        if attempt.reason == INTERRUPTED:
            attempt.switch(attempt.leg)
        self._work_on(attempt)
        try:
            self._take_steps(attempt, waiting)
        finally:
            self._work_on(None)
        if attempt.reason not in ("", INTERRUPTED):
            self.finish(attempt)
        elif self._steps_left == 0:
            self.pause()
        else:
            attempt.flush()

    def finish(self, attempt: Attempt) -> None:
        self._log_the_last()
        attempt.record_ending()
        self.conclude(attempt)

    def conclude(self, attempt: Attempt) -> None:
        comparison = self.comparison
        wants_sensitivity = not comparison and self._desk.draft.answers.get("sensitivity") == "yes"
        result, was_stopped = self.judge(attempt, wants_sensitivity)
        if not comparison:
            self.is_running = False
            self._introduce(attempt, result)
        attempt.result = result
        flags = {"unchecked": was_stopped, "compared": bool(comparison)}
        attempt.add({"type": "result", "run": attempt.number, "result": result, **flags})
        if not comparison:
            self._desk.board.post(wording.solved(result))
            self._on_result(attempt)
        elif comparison.is_over:
            self._end_comparison(comparison)

    def judge(self, attempt: Attempt, sensitivity: bool) -> tuple[Record, bool]:
        """The result, and whether its checks were stopped."""
        checks = _Checks()
        if not self.comparison:
            self._desk.busy("checking the answer")
        self._work_on(checks)
        try:
            return attempt.judge(sensitivity, checks), checks.was_stopped
        finally:
            self._work_on(None)

    def publish(self) -> None:
        attempts = self.comparison.attempts if self.comparison else [self.attempt] if self.attempt else []
        model = self._desk.model
        self._desk.board.scene = Scene(model.problem if model else None, tuple(one.trace for one in attempts))
        at_rest = Activity.PAUSED if self.is_under_way else Activity.FINISHED if attempts else Activity.IDLE
        activity = Activity.RUNNING if self.is_running else at_rest
        self._desk.board.update(
            activity=activity,
            status=_status(activity, attempts, bool(self.comparison)) if attempts else "",
            run=attempts[-1].number if attempts else 0,
            iterations=attempts[-1].run.iterations if attempts else 0,
            comparison=self.comparison.table() if self.comparison else None,
        )

    def _work_on(self, work: Attempt | _Checks | None) -> None:
        with self._lock:
            self._at_work = work

    def _take_steps(self, attempt: Attempt, waiting: Sized) -> None:
        desk, is_shown = self._desk, self.comparison is None
        has_pace = desk.interactive and not self._is_full_speed and desk.settings.wait(self._streak) > 0
        log = desk.board.log if desk.interactive else self._log_sparingly
        until = time.monotonic() + _SLICE_SECONDS
        is_blur = desk.interactive and self._steps_left is None and self._last_slice > _BLUR_A_SLICE
        self._last_slice, first = 0, attempt.run.iterations
        while not waiting and (row := attempt.step(_STEPS_A_ROW_IN_A_BLUR if is_blur else 1)) is not None:
            self._streak, self._last_slice = self._streak + 1, row.iteration - first
            if is_shown:
                log(row)
                if attempt.note:
                    self._log_the_last()
                    attempt.flush()
                    self._voice.say(attempt.note, Tone.NOTE)
            if self._steps_left is not None:
                self._steps_left -= 1
            if is_shown and has_pace and (wait := desk.settings.wait(self._streak)):
                self._due = time.monotonic() + wait
                return
            if self._steps_left == 0 or time.monotonic() > until:
                return

    def _log_sparingly(self, row: Row) -> None:
        """By count and not by the clock, so that a pipe prints the same on every machine."""
        self._unlogged = row
        if self._streak <= self._rows_in_full or len(str(row.iteration).rstrip("0")) == 1:
            self._log_the_last()

    def _log_the_last(self) -> None:
        if self._unlogged is not None:
            self._desk.board.log(self._unlogged)
            self._unlogged = None

    def _introduce(self, attempt: Attempt, result: Record) -> None:
        """All that goes with a result comes before it, so that the verdict stays in view."""
        self._voice.show(Mark(wording.effort_text(result)))
        for warning in result.get("warnings", ()):
            if warning not in attempt.model.warnings:
                self._voice.say(warning, Tone.WARNING)
        if self.earlier_result is not None:
            self._voice.show(wording.changes(self.earlier_result, result))
            self.earlier_result = None

    def _end_comparison(self, comparison: Comparison) -> None:
        self.is_running = False
        self._voice.show(comparison.table())
        self._voice.say("/switch METHOD carries on from that method's answer.", Tone.NOTE)


def _status(activity: Activity, attempts: list[Attempt], is_compared: bool) -> str:
    attempt = attempts[-1]
    run, method = attempt.run, attempt.leg.method.name
    if is_compared and activity is Activity.FINISHED:
        return f"compared {wording.counted(len(attempts), 'method')}"
    if is_compared and activity is Activity.RUNNING:
        doing = f"comparing {method}"
    elif attempt.result is not None and not is_compared:
        doing = attempt.result["status"].replace("_", " ")
    else:
        doing = f"{activity} {method}"
    return f"{doing} · {run.seconds:.1f} s · {wording.counted(run.meter.objective, 'evaluation')}"
