"""Hands each line to whatever it is meant for, and asks the next question."""

from collections.abc import Callable, Iterator, Sized
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from sessions import commands, editing
from sessions.attempt import Attempt
from sessions.desk import Desk, Interrupted
from sessions.driver import Driver
from sessions.entrance import Entrance, as_a_way_in
from sessions.events import Echo, Prefill, Preview, Question, Tone
from sessions.explaining import Explaining, method_help
from sessions.interview import Interview, yes_or_no
from sessions.modelling import Modelling
from sessions.previewing import preview
from sessions.reading import Recording
from sessions.records import Record
from sessions.remedies import Remedies
from sessions.restoring import restore
from sessions.revising import Reviser
from sessions.saving import Saving
from sessions.second_objective import SecondObjective
from sessions.steering import Steering
from sessions.voice import Voice
from sessions.wording import abridged, printable
from solvers import catalogue
from solvers.core.errors import InputError
from solvers.core.options import plain_name
from solvers.model.loading import parse
from solvers.model.statements import is_unfinished

_BARE_WORDS = {command.name for command in commands.COMMANDS if not command.needs_argument} - {"help"}
_HARMLESS = ("add", "drop", "start", "edit", "back", "set")
_MENDED_IN_PLACE = ("", "add", "start", "open", "set")


class Conversation:
    def __init__(self, voice: Voice, interactive: bool) -> None:
        self.has_quit = False
        self._voice = voice
        self._held: list[str] = []
        desk = self._desk = Desk(voice, interactive)
        driver = self._driver = Driver(desk, self._follow_up)
        self._reviser = Reviser(desk, driver)
        self._interview = Interview(desk, self._reviser)
        self._remedies = Remedies(desk, self._reviser)
        self._second_objective = SecondObjective(desk, self._reviser)
        steering = self._steering = Steering(desk, driver, self._interview)
        modelling = Modelling(desk, driver, self._reviser)
        entrance = self._entrance = Entrance(voice, modelling, self._carry_on)
        explaining, saving = Explaining(desk, driver), Saving(desk, driver)
        self._handlers: dict[str, Callable[[str], None]] = {
            "open": entrance.open,
            "example": entrance.example,
            "resume": entrance.resume,
            "new": modelling.new,
            "back": modelling.back,
            "model": modelling.show,
            "edit": modelling.edit,
            "add": modelling.add,
            "drop": modelling.drop,
            "start": modelling.start,
            "methods": explaining.methods,
            "switch": steering.switch,
            "set": steering.set,
            "run": steering.run,
            "pause": steering.pause,
            "step": steering.step,
            "stop": steering.stop,
            "compare": steering.compare,
            "sensitivity": steering.sensitivity,
            "why": explaining.why,
            "save": saving.save,
            "export": saving.export,
            "help": explaining.help,
            "quit": lambda _: None,
        }

    @property
    def result(self) -> Record | None:
        attempt = self._driver.attempt
        return attempt.result if attempt else None

    def begin(self, file: Path | Recording | None) -> bool:
        """Whether the file, if any, could be opened."""
        errors = self._voice.errors
        with self._guarded():
            if file is not None:
                self._entrance.enter(file)
        self._prompt(ask=file is not None)
        if self._desk.interactive:
            _warm_up()
        return self._voice.errors == errors

    def end(self) -> None:
        self._give_up_waiting()
        with self._guarded():
            self._pass_by()
        # A run that is over stays in hand, so that its result can still be read.
        if self._driver.is_under_way:
            with self._guarded():
                self._driver.leave()

    def foresee(self, line: str, is_next: bool) -> None:
        """From the caller's thread: breaks into slow work for a line that cannot wait for its end."""
        name, argument = commands.split(line) or ("", "")
        if name in ("stop", "quit"):
            self._desk.is_stop_wanted = True
            if is_next:
                self._driver.interrupt(checks_too=True)
        elif name == "switch" and is_next and self._driver.comparison is None:
            able = [plain_name(choice.text) for choice in self._desk.board.state.methods]
            if plain_name(argument) in able:
                self._driver.interrupt(checks_too=False)

    def delay(self) -> float | None:
        return self._driver.delay()

    def advance(self, waiting: Sized) -> None:
        errors = self._voice.errors
        with self._guarded():
            self._driver.advance(waiting)
        if self._voice.errors > errors:
            self._driver.abandon()
        if self._driver.is_running:
            self._driver.publish()
        else:
            self._prompt()

    def take(self, line: str) -> None:
        desk, question = self._desk, self._desk.board.state.question
        text = line.lstrip("\ufeff").strip()
        if not text or commands.split(text):
            self._give_up_waiting()
        text = self._with_slash(text, question) if text else self._meaning_of_enter(question)
        name, argument = commands.split(text) or ("", text)
        if name != "quit" and (desk.draft.source is not None or commands.is_work(text)):
            self._voice.journal.keep()
        self._voice.journal.add({"type": "line", "text": text, "question": question.id if question else None})
        if not text:
            return
        desk.board.post(Echo(abridged(text)))
        desk.is_remembered = False
        desk.is_stop_wanted &= name not in ("stop", "quit")
        errors = self._voice.errors
        with self._guarded():
            if commands.split(text):
                self._obey(commands.find(name), argument)
            elif self._waits_for_more(text):
                return
            else:
                self._answer_in_full()
        is_mendable = name in _MENDED_IN_PLACE and not yes_or_no(text) and "\n" not in text
        if self._voice.errors > errors and desk.interactive and desk.is_trusted and is_mendable:
            desk.board.post(Prefill(printable(text)))
        self._prompt()

    def preview(self, line: str) -> Preview:
        desk = self._desk
        try:
            return preview(line, desk.draft.source, desk.model, desk.board.state.question)
        except Exception:
            # Entering the line will tell what is wrong.
            return Preview()

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Whatever goes wrong is a message, and the conversation goes on."""
        try:
            yield
        except InputError as error:
            self._voice.say(str(error), Tone.ERROR)
        except Interrupted:
            self._voice.say("Stopped before it was done.", Tone.ERROR)
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            self._voice.say(f"That failed unexpectedly ({cause}). Nothing entered is lost.", Tone.ERROR)

    def _meaning_of_enter(self, question: Question | None) -> str:
        """Nothing once a run is going or over, so that a few more presses leave the answer in view."""
        if question is not None:
            return question.suggestion
        driver = self._driver
        is_ready = driver.is_under_way or (driver.attempt is None and driver.comparison is None)
        return "/run" if is_ready and not driver.is_running and self._desk.interactive else ""

    def _with_slash(self, text: str, question: Question | None) -> str:
        """A lone word such as `back` is that command, unless it could be an answer."""
        board, word = self._desk.board, commands.OTHER_WORDS.get(text.casefold(), text.casefold())
        if self._held or word not in _BARE_WORDS:
            return as_a_way_in(text) if self._desk.model is None and not self._held else text
        names = (*board.state.variables, *(one.text for one in board.vocabulary.statements))
        return text if text in names or (question and word in question.choices) else f"/{word}"

    def _waits_for_more(self, text: str) -> bool:
        """A piped file comes a line at a time, and a statement in it may take several."""
        self._held.append(text)
        statement = "\n".join(self._held)
        return not self._desk.interactive and not editing.is_comment(statement) and is_unfinished(statement)

    def _give_up_waiting(self) -> None:
        if self._held:
            with self._guarded():
                self._answer_in_full()

    def _answer_in_full(self) -> None:
        text, self._held = "\n".join(self._held), []
        self._answer(text)

    def _obey(self, command: commands.Command, argument: str) -> None:
        if not self._desk.is_trusted and command.name not in _HARMLESS:
            self._voice.say("That was never carried out. Type it again if you want it.", Tone.NOTE)
            return
        if command.needs_argument and not argument:
            raise InputError(f"Type {command.usage}. It will {command.help[0].lower()}{command.help[1:]}.")
        if argument and not command.argument:
            raise InputError(f"/{command.name} takes nothing after it.")
        if command.name not in ("help", "why", "model", "methods"):
            self._pass_by()
        self._handlers[command.name](argument)
        self.has_quit = command.name == "quit"

    def _answer(self, text: str) -> None:
        desk = self._desk
        if editing.plain(text) in ("?", "help"):
            self._voice.say(desk.board.help)
        elif editing.is_comment(text) or self._answers_aside(text):
            return
        elif self._second_objective.is_in(text):
            self._second_objective.take(text)
        elif self._interview.question() is not None:
            if self._interview.answer(text):
                self._steering.run()
        elif editing.is_statement(text):
            self._reviser.add(text)
        elif yes_or_no(text):
            self._voice.say("No question is open.", Tone.NOTE)
        else:
            raise InputError(
                "No question is open. Type a constraint to add it, a named one again to change it, or /help."
            )

    def _answers_aside(self, text: str) -> bool:
        desk, aside = self._desk, self._desk.aside
        if aside is None:
            return False
        if not aside.take(text):
            self._pass_by()
            return False
        desk.aside = None if desk.aside is aside else desk.aside
        return True

    def _pass_by(self) -> None:
        aside, self._desk.aside = self._desk.aside, None
        if aside is not None:
            aside.pass_by()

    def _carry_on(self, recording: Recording) -> None:
        desk = self._desk
        lines_left = restore(recording, desk, self._driver)
        if (attempt := self._driver.attempt) and attempt.result:
            self._remedies.offer(attempt, attempt.result)
        desk.is_trusted = False
        try:
            for line in lines_left:
                self._prompt(ask=False)
                self.take(line)
            # Nothing of theirs may wait for the moment when files can be read again.
            self._give_up_waiting()
            if desk.aside and desk.aside.question.id == "another":
                self._pass_by()
        finally:
            desk.is_trusted = True

    def _follow_up(self, attempt: Attempt) -> None:
        if attempt.result is not None:
            self._pass_by()
            self._remedies.point_out_negatives(attempt.model, attempt.result)
            self._remedies.offer(attempt, attempt.result)

    def _prompt(self, ask: bool = True) -> None:
        desk, question = self._desk, None
        with self._guarded():
            question = desk.aside.question if desk.aside else self._interview.question()
            method = method_help(catalogue.find(desk.settings.method))
            desk.board.help = (
                desk.aside.help if desk.aside else self._interview.help() if question else method
            )
            self._voice.show_route(self._interview.route())
        desk.board.update(question=question)
        self._driver.publish()
        if question is not None and ask and not self.has_quit:
            self._voice.show(question)


def _warm_up() -> None:
    """The first derivative loads sympy. Better while the user reads than at a switch in mid-run."""
    problem = parse("minimize sin(x)").problem
    problem.gradient(np.zeros(1))
