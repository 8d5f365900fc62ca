"""Carrying on from a record. Nothing in it is obeyed as a command, and no other file is read or written."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sessions import commands
from sessions.attempt import Attempt
from sessions.comparison import Comparison
from sessions.desk import Desk, Interrupted
from sessions.draft import Draft
from sessions.driver import Driver
from sessions.events import Edit, Question, Tone
from sessions.places import plant, vector
from sessions.reading import Recording
from sessions.recollection import Recollection, RecordedRun
from sessions.records import Record, events_of, known, sample_of
from sessions.rerun import Rerun
from sessions.revising import build
from sessions.settings import AUTO, Leg, Settings
from sessions.wording import printable
from solvers import catalogue
from solvers.core.errors import InputError
from solvers.core.progress import Ending
from solvers.core.run import Run
from solvers.model.model import Model

# A run that took less is taken again, which brings back the method's own state too.
_SECONDS_TO_TAKE_AGAIN = 3.0


def restore(recording: Recording, desk: Desk, driver: Driver) -> list[str]:
    """Returns the lines that were entered but never dealt with."""
    recollection, voice = Recollection(), desk.voice
    for record in recording.records:
        recollection.take(record)
    driver.leave()
    desk.commit(Draft(), None)
    desk.configure(Settings())
    desk.folder = None
    voice.journal.add(*(record for record in recording.records if record["type"] != "queued"))
    _show(recording, desk)
    driver.runs = max([driver.runs, *(number for number in recollection.runs if number < 2**62)])
    try:
        _restore_model(recollection, desk)
        _restore_runs(recollection, desk, driver)
    except InputError as error:
        voice.say(f"Part of the session cannot be carried on: {error}", Tone.WARNING)
    return [line for line in recollection.lines_left if commands.split(line) != ("quit", "")]


def _show(recording: Recording, desk: Desk) -> None:
    shown = [record for record in recording.records if record["type"] != "route"]
    for record in shown:
        for row in record["rows"] if record["type"] == "iterates" and desk.interactive else ():
            desk.board.log(sample_of(row).row)
        for event in events_of(record):
            # The question that was open is about to be asked again.
            if not (isinstance(event, Question) and record is shown[-1]):
                desk.board.post(event)
    for warning in recording.warnings:
        desk.voice.whisper(warning, Tone.WARNING)


def _restore_model(recollection: Recollection, desk: Desk) -> None:
    draft = Draft.recalled(recollection.stored)
    try:
        model = build(draft.source, desk.busy("building the model")) if draft.source else None
    except (InputError, Interrupted):
        desk.voice.journal.add({"type": "new"})
        if draft.source and desk.interactive:
            desk.board.post(Edit(printable(draft.source.text)))
        raise
    desk.install(draft, model)
    desk.earlier += map(Draft.recalled, recollection.earlier)
    if recollection.settings:
        desk.configure(Settings.from_record(recollection.settings))
    if model and catalogue.find(desk.settings.method).obstacle(model.problem):
        desk.configure(replace(desk.settings, method=AUTO))


def _restore_runs(recollection: Recollection, desk: Desk, driver: Driver) -> None:
    if (model := desk.model) is None:
        return
    if finished := [run for run in recollection.compared if run.result]:
        driver.comparison = Comparison(
            [], [_attempt(run, model, _planted(run, model), desk) for run in finished]
        )
        for attempt in driver.comparison.attempts:
            attempt.is_cold = True
    if (recorded := recollection.in_hand) is None:
        return
    run = _taken_again(recorded, model, desk.busy("taking the run again"))
    attempt = driver.attempt = _attempt(recorded, model, run or _planted(recorded, model), desk)
    attempt.is_cold = run is None
    if not recorded.has_ended:
        if run is None:
            attempt.switch(attempt.leg)
        how = "is paused" if run else "will begin afresh from the best point recorded,"
        where = f"{attempt.leg.method.name} {how} at iteration {attempt.run.iterations}"
        desk.voice.say(f"{where}. /run carries on, and /switch tries another method.", Tone.NOTE)
    elif attempt.result is None:
        driver.conclude(attempt)


def _attempt(recorded: RecordedRun, model: Model, run: Run, desk: Desk) -> Attempt:
    leg = Leg.from_record(recorded.last("run", "switch"))
    run.limits, run.seconds = leg.limits, known(recorded.place["seconds"], 0.0)
    attempt = Attempt(recorded.script[0]["run"], model, run, leg, recorded.trace, desk.voice.journal.add)
    attempt.script, attempt.result = recorded.script, recorded.result
    if (
        attempt.result is not None
        and (last := recorded.last("result", "sensitivity"))["type"] == "sensitivity"
    ):
        attempt.result = {**attempt.result, "sensitivity": last["sensitivity"]}
    return attempt


def _taken_again(recorded: RecordedRun, model: Model, check: Callable[[], None]) -> Run | None:
    """None if that would take long, or if it does not come to the recorded place."""
    if known(recorded.place["seconds"]) > _SECONDS_TO_TAKE_AGAIN:
        return None
    rerun = Rerun(model, recorded.script[0], lambda *_: check())
    run = rerun.run
    try:
        rerun.follow(recorded.script)
        if _is_at(run, recorded.place):
            rerun.advance(recorded.last_row.iteration if recorded.last_row else 0)
            if (run.ending is not None) == recorded.has_ended:
                return run
    except Interrupted:
        pass
    run.close()
    return None


def _is_at(run: Run, place: Record) -> bool:
    x = vector(place["x"], run.problem.size)
    return run.iterations == place["iteration"] and bool(
        np.allclose(run.best.x, x, 1e-9, 0.0, equal_nan=True)
    )


def _planted(recorded: RecordedRun, model: Model) -> Run:
    rerun = Rerun(model, recorded.script[0], lambda *_: None)
    if (leg := recorded.last("run", "switch"))["type"] == "switch":
        rerun.obey(leg)
    plant(rerun.run, recorded.place)
    if recorded.has_ended:
        rerun.run.ending = Ending(recorded.last("stop", "end")["reason"])
    return rerun.run
