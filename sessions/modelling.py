"""The commands that open, show and change the model."""

from dataclasses import replace
from pathlib import Path

from sessions import editing, examples, wording
from sessions.desk import Desk
from sessions.draft import understood
from sessions.driver import Driver
from sessions.events import Edit, Tone
from sessions.revising import Reviser, build
from sessions.settings import AUTO
from solvers import catalogue
from solvers.core.errors import InputError, ModelError
from solvers.model.files.decoding import regular
from solvers.model.loading import load_source
from solvers.model.model import Format


class Modelling:
    def __init__(self, desk: Desk, driver: Driver, reviser: Reviser) -> None:
        self._desk, self._driver, self._reviser, self._say = desk, driver, reviser, desk.voice.say

    def open(self, path: Path) -> None:
        check = self._desk.busy(f"reading {wording.one_line(path.name, 40)}")
        source = load_source(path)
        self._reviser.begin_with(source, build(source, check))
        self._desk.folder = path.parent

    def list_examples(self) -> None:
        rows = [(name, examples.description(path)) for name, path in examples.example_models().items()]
        rows += [(name, "A saved session, to read and carry on") for name in examples.example_sessions()]
        self._desk.voice.show(
            wording.table("Examples: /example NAME opens one", ("name", "what it is"), rows)
        )

    def new(self, _: str) -> None:
        self._reviser.begin_with(None, None)
        self._desk.folder = None

    def back(self, _: str) -> None:
        desk = self._desk
        if not desk.earlier:
            raise InputError("There is nothing to take back.")
        draft, model, was = desk.earlier[-1], desk.model, desk.board.state.model
        if draft.source != desk.draft.source:
            model = build(draft.source, desk.busy("building the model")) if draft.source else None
        self._driver.leave()
        desk.earlier.pop()
        desk.is_remembered = True
        desk.voice.journal.add({"type": "back"})
        desk.commit(draft, model)
        if model is None or catalogue.find(desk.settings.method).obstacle(model.problem):
            desk.configure(replace(desk.settings, method=AUTO))
        gone = [line for line in was if line not in desk.board.state.model]
        text = f"Taken back: {wording.listed(gone, most=3)}" if gone else "Taken back."
        if gone and (back := [line for line in desk.board.state.model if line not in was]):
            text += f"\nAs before: {wording.listed(back, most=3)}"
        self._say(text + "\n/run solves the model as it now is." * ("method" in draft.answers), Tone.NOTE)

    def show(self, _: str) -> None:
        desk = self._desk
        self._say("\n".join(understood(desk.draft.source, desk.model)) or "There is no model yet.")

    def edit(self, text: str) -> None:
        desk = self._desk
        if not text and not desk.interactive:
            raise InputError(
                "A pipe has no editor. Give the new model after /edit, with ; between its statements."
            )
        if not text:
            source = self._reviser.editable().source if desk.model else desk.draft.source
            desk.board.post(Edit(wording.printable(source.text) if source else ""))
            return
        source = desk.draft.source
        if source and source.format is Format.SCOOP and wording.printable(source.text).strip() == text:
            self._say("The model is as it was.", Tone.NOTE)
            return
        try:
            self._reviser.rewrite(f"{regular(text)}\n")
        except ModelError as error:
            if desk.interactive:
                desk.board.post(Edit(wording.printable(text), error.line, error.column))
            raise

    def add(self, text: str) -> None:
        self._reviser.add(text)

    def drop(self, names: str) -> None:
        model = self._reviser.editable()
        dropped = editing.statements_called(model, names)
        text = editing.rewritten(model, dict.fromkeys(dropped, ""))
        try:
            self._reviser.rewrite(text, [f"Dropped: {wording.one_line(one.tidy)}" for one in dropped])
        except ModelError as error:
            raise InputError(f"The model cannot do without {names}: {error.reason}") from None

    def start(self, values: str) -> None:
        model = self._reviser.editable()
        self._reviser.add(editing.start_statement(model, values), {"start": "yes"})
