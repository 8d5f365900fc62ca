"""Plays a session's record back. It needs no solver, so the record shows whole whatever has changed since."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from sessions.board import Board, Scene
from sessions.events import Activity, Check, Event, Message, Question, State, Tone
from sessions.reading import read_recording
from sessions.recollection import Recollection, RecordedRun
from sessions.records import Record, events_of, route_of, sample_of
from sessions.session import Session
from sessions.view import View
from sessions.wording import counted, one_line, printable
from solvers.core.errors import InputError

if TYPE_CHECKING:
    from solvers.core.problem import Problem

# Seconds before each kind of frame, at a speed of 1. A run's iterates come faster and faster.
_WAITS = {"line": 0.7, "message": 0.15, "question": 0.15, "table": 0.3, "result": 0.4, "mark": 0.2}
_FIRST_ITERATE_WAIT = 0.15
_ITERATES_TO_HALVE_THE_WAIT = 8
_LANDMARKS = ("mark", "result")


class Player(View):
    """A frame is one thing shown, with the records that lead up to it."""

    def __init__(self, file: Path) -> None:
        super().__init__(Board(most_rows=None))
        self._recording = read_recording(file)
        self._frames = list(_frames(self._recording.records))
        self.length = len(self._frames)
        self.landmarks = tuple(
            position for position, frame in enumerate(self._frames, 1) if frame[-1]["type"] in _LANDMARKS
        )
        self.speed = 1.0
        self._since: float | None = None
        self._problem: tuple[Record, Problem | None] | None = None
        self.jump(0)

    @property
    def playing(self) -> bool:
        return self._since is not None

    @playing.setter
    def playing(self, playing: bool) -> None:
        self._since = time.monotonic() if playing and self.position < self.length else None

    @property
    def state(self) -> State:
        at_rest = Activity.PAUSED if self.position < self.length else Activity.FINISHED
        return replace(self._board.state, activity=Activity.RUNNING if self.playing else at_rest)

    def drain(self) -> list[Event]:
        now = time.monotonic()
        while (
            self._since is not None
            and self.speed > 0
            and (due := self._since + self._wait() / self.speed) <= now
        ):
            self._since = due
            self.step()
        return super().drain()

    def step(self, count: int = 1) -> None:
        for frame in self._frames[self.position : self.position + count]:
            self.position += 1
            for record in frame:
                self._show(record)
        if self.position == self.length:
            self._since = None

    def jump(self, position: int) -> None:
        """The next `drain` gives everything from the beginning up to there."""
        self._board.drain()
        self._board.state, self._board.scene = State(), Scene()
        self._recollection = Recollection()
        self.position, self._iterates_in_a_row = 0, 0
        for warning in self._recording.warnings:
            self._board.post(Message(printable(warning), Tone.WARNING))
        self.step(max(position, 0))

    def check(self, stop: threading.Event | None = None) -> Check:
        """Runs every search again, so keep it off a screen's thread."""
        from sessions.checking import check

        return check(self._recording, stop)

    def take_over(self, interactive: bool = True) -> Session:
        """A new session, not yet started, that carries on from the present position in a file of its own."""
        played = [record for frame in self._frames[: self.position] for record in frame]
        if self.position < self.length:
            played = [record for record in played if record["type"] != "queued"]
        return Session(replace(self._recording, records=tuple(played)), interactive=interactive)

    def _wait(self) -> float:
        kind = self._frames[self.position][-1]["type"]
        if kind == "iterates":
            return _FIRST_ITERATE_WAIT / (1 + self._iterates_in_a_row / _ITERATES_TO_HALVE_THE_WAIT)
        return _WAITS.get(kind, 0.0)

    def _show(self, record: Record) -> None:
        board, recollection = self._board, self._recollection
        recollection.take(record)
        for event in events_of(record):
            board.post(event)
            board.update(question=event if isinstance(event, Question) else None)
        match record["type"]:
            case "iterates":
                self._iterates_in_a_row += 1
                board.log(sample_of(record["rows"][0]).row)
            case "line":
                self._iterates_in_a_row = 0
            case "route":
                board.update(route=route_of(record))
            case "model":
                board.update(model=tuple(one_line(line, 400) for line in record["understood"]), variables=())
            case "new":
                board.update(model=(), variables=())
        runs = [recollection.in_hand] if recollection.in_hand else recollection.compared
        board.scene = Scene(None, tuple(run.trace for run in runs))
        if runs:
            self._show_run(runs[-1])

    def _show_run(self, run: RecordedRun) -> None:
        row = run.last_row
        iterations = row.iteration if row else run.place["iteration"]
        method = one_line(run.last("run", "switch")["method"])
        status = f"{method} · {counted(iterations, 'iteration')}"
        self._board.update(method=method, run=run.script[0]["run"], iterations=iterations, status=status)

    def _scene(self) -> Scene:
        from sessions.draft import Draft
        from solvers.model.loading import build_model

        stored, scene = self._recollection.stored, self._board.scene
        if stored.model is None:
            return scene
        if self._problem is None or self._problem[0] is not stored.model:
            try:
                source = Draft.recalled(stored).source
                self._problem = stored.model, build_model(source).problem if source else None
            except InputError:
                self._problem = stored.model, None
        problem = self._problem[1]
        self._board.update(variables=tuple(map(one_line, problem.names)) if problem else ())
        return replace(scene, problem=problem)


def _frames(records: tuple[Record, ...]) -> Iterator[list[Record]]:
    frame: list[Record] = []
    for record in records:
        parts = (
            [{**record, "rows": [row]} for row in record["rows"]]
            if record["type"] == "iterates"
            else [record]
        )
        for part in parts:
            frame.append(part)
            if part["type"] in (*_WAITS, "iterates", "sensitivity"):
                yield frame
                frame = []
    if frame:
        yield frame
