"""Putting a changed model on the desk: the route is checked again, and an answer is solved again."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from sessions import editing
from sessions.attempt import Attempt
from sessions.desk import Desk
from sessions.draft import Draft
from sessions.driver import Driver
from sessions.events import Tone
from sessions.restating import restated, stricter_twins
from sessions.settings import AUTO
from sessions.wording import counted, listed, one_line
from solvers import catalogue
from solvers.core.arrays import Vector
from solvers.core.errors import InputError, ModelError
from solvers.model.building import table_paths
from solvers.model.files.tables import parse_table
from solvers.model.loading import build_model, with_tables
from solvers.model.model import Kind, Model, Source
from solvers.strategy.flowchart import Turn, route

_LINES_REPORTED = 12
_LINE_NUMBER = re.compile(r"^Line \d+: ")
_STATED_BY = {"constraints", "fuzzy", "objectives", "whole", "start"}


def build(source: Source, check: Callable[[], None]) -> Model | None:
    """None while there are only constants and tables, which may be typed before the objective."""
    model = build_model(source, check)
    is_preamble = {statement.kind for statement in model.statements} <= {Kind.LET, Kind.DATA}
    if model.problem.size == 0 and not is_preamble:
        raise InputError("There is no variable to choose. Any name that is not a constant is one, as in x^2.")
    return model if model.problem.size else None


class Reviser:
    def __init__(self, desk: Desk, driver: Driver) -> None:
        self._desk, self._driver, self._say = desk, driver, desk.voice.say

    def editable(self) -> Model:
        return editing.editable(self._desk.require_model(), self._desk.busy("reading the model"))

    def add(self, text: str, answers: Mapping[str, str] | None = None) -> None:
        desk = self._desk
        earlier = self.editable() if desk.model else None
        base = earlier.source.text if earlier else desk.draft.source.text if desk.draft.source else ""
        # In a piped file, as in an opened one, a name used twice is a fault.
        may_restate = desk.interactive or "method" in desk.draft.answers
        whole = restated(earlier, text) if earlier and may_restate else None
        source = editing.with_text(desk.draft.source, whole or editing.appended(base, text))
        if whole and desk.is_trusted:
            # A table that is named again is read again, as its file may have changed.
            again = table_paths(text)
            source = replace(
                source, tables={path: old for path, old in source.tables.items() if path not in again}
            )
        try:
            source, model = self._built(source)
        except ModelError as error:
            raise error if whole else editing.blamed(error, base, text) from None
        if earlier is None and model is not None and len(model.statements) > 1 and "\n" in text.strip():
            self.begin_with(source, model)
        else:
            held = desk.draft.source.tables if desk.draft.source else {}
            tables = [
                _contents(path, table) for path, table in source.tables.items() if table != held.get(path)
            ]
            self._revise(source, model, [*_differences(earlier, model), *tables], answers or {})
            if model is None:
                self._say("\n".join([f"Noted: {one_line(text)}", *tables]), Tone.NOTE)

    def rewrite(
        self, text: str, report: list[str] | None = None, answers: Mapping[str, str] | None = None
    ) -> None:
        earlier = self._desk.model
        source, model = self._built(editing.with_text(self._desk.draft.source, text))
        if earlier is None or model is None:
            self.begin_with(source, model)
        else:
            self._revise(source, model, report or list(_differences(earlier, model)), answers or {})

    def begin_anew(self, text: str) -> None:
        self.begin_with(*self._built(Source(editing.appended("", text))))

    def begin_with(self, source: Source | None, model: Model | None) -> None:
        """Begins afresh. A whole model answers the questions that its statements answer."""
        desk, answers = self._desk, {}
        if model is not None:
            stated = [turn for turn in route(model.problem) if turn.node.id in _STATED_BY]
            answers = {turn.node.id: "yes" for turn in stated if turn.reading.answer == "yes"}
        self._driver.leave()
        desk.commit(Draft(source, answers), model)
        desk.configure(replace(desk.settings, method=AUTO))
        if model is not None:
            lines = _abridged([f"  {line}" for line in desk.board.state.model])
            self._say("\n".join([f"Read {model.source.name or 'the model'}:", *lines]))
            self._warn(model, ())

    def _built(self, source: Source) -> tuple[Source, Model | None]:
        desk = self._desk
        check = desk.busy("building the model")
        if desk.is_trusted:
            source = with_tables(source, desk.folder)
        if source.tables:
            named = table_paths(source.text)
            source = replace(
                source, tables={path: held for path, held in source.tables.items() if path in named}
            )
        return source, build(source, check)

    def _revise(
        self, source: Source, model: Model | None, report: list[str], answers: Mapping[str, str]
    ) -> None:
        desk, driver = self._desk, self._driver
        earlier, attempt = desk.model, driver.attempt
        is_paused = driver.is_under_way and not driver.is_running
        earlier_result = attempt.result or driver.earlier_result if attempt else None
        kept, news = _rerouted(desk.draft.answers, desk.turns, route(model.problem) if model else ())
        driver.leave()
        desk.commit(Draft(source, {**kept, **answers}), model)
        if model is None:
            return
        if report:
            self._say("\n".join(_abridged(report)))
        self._warn(model, earlier.warnings if earlier else ())
        for twin in stricter_twins(earlier, model) if earlier else ():
            name = one_line(twin.name or twin.tidy)
            self._say(f"The stricter {name} still holds. /drop {name} removes it.", Tone.WARNING)
        if unasked := [text for node, text in news.items() if node not in answers]:
            self._say(f"The route has changed: {'; '.join(unasked)}.", Tone.NOTE)
        if obstacle := catalogue.find(desk.settings.method).obstacle(model.problem):
            self._say(f"{desk.settings.method} cannot take {obstacle}, so auto takes over.", Tone.WARNING)
            desk.configure(replace(desk.settings, method=AUTO))
        if attempt is not None:
            driver.begin(desk.settings.leg(), _last_point(attempt, model))
            driver.earlier_result = earlier_result
            if not is_paused:
                driver.go()

    def _warn(self, model: Model, known: tuple[str, ...]) -> None:
        # A line's number changes when one above it is dropped.
        said = Counter(_LINE_NUMBER.sub("", warning) for warning in known)
        fresh = []
        for warning in model.warnings:
            said[words := _LINE_NUMBER.sub("", warning)] -= 1
            fresh += [warning] * (said[words] < 0)
        if fresh:
            self._say("\n".join(_abridged(fresh)), Tone.WARNING)


def _contents(path: str, text: str) -> str:
    """The columns' names are needed for the very next line."""
    table = parse_table(text, path)
    return one_line(f"{path} has {counted(len(table), 'row')}, with {listed(table.columns, most=12)}.", 400)


def _abridged(lines: list[str]) -> list[str]:
    if len(lines) <= _LINES_REPORTED:
        return lines
    return [*lines[: _LINES_REPORTED - 1], "  ... and more; /model shows the model."]


def _differences(earlier: Model | None, model: Model | None) -> Iterator[str]:
    before, after = ([s.tidy for s in one.statements] if one else [] for one in (earlier, model))
    was, now = set(before), set(after)
    yield from (f"Dropped: {one_line(line)}" for line in before if line not in now)
    yield from (f"{'Added' if earlier else 'Read'}: {one_line(line)}" for line in after if line not in was)


def _rerouted(
    answers: Mapping[str, str], before: tuple[Turn, ...], after: tuple[Turn, ...]
) -> tuple[dict[str, str], dict[str, str]]:
    """The answers as the new formulas have them, and the words for those that changed."""
    implied = {turn.node.id: turn.reading.answer for turn in before}
    kept = {question: answer for question, answer in answers.items() if question not in implied}
    news = {}
    for turn in after:
        node, given = turn.node, answers.get(turn.node.id)
        if given is None and "method" not in answers:
            continue
        is_preferred = not node.is_fact and given is not None and given != implied.get(node.id)
        kept[node.id] = given if given and is_preferred else turn.reading.answer
        if given not in (None, kept[node.id]) and node.id != "start":
            news[node.id] = f"{node.title}: {kept[node.id]} ({turn.reading.reason})"
    return kept, news


def _last_point(attempt: Attempt, model: Model) -> Vector | None:
    """Where a what-if begins. None is the model's own start: if that is new, or nothing was found."""
    starts = ([s.tidy for s in one.statements if s.kind is Kind.START] for one in (attempt.model, model))
    is_lost = attempt.result is not None and attempt.result["objective"] is None
    if is_lost or next(starts) != next(starts):
        return None
    last = dict(zip(attempt.run.problem.names, attempt.run.best.x.tolist(), strict=True))
    x = np.array([last.get(name, np.nan) for name in model.problem.names])
    return np.where(np.isfinite(x), x, model.problem.start)
