"""Says things to the front end, writing them to the journal first: what has been seen is never lost."""

from dataclasses import astuple

from sessions.board import Board
from sessions.events import Mark, Message, Question, RouteStep, Table, Tone
from sessions.journal import Journal
from sessions.records import record_of
from sessions.wording import printable


class Voice:
    def __init__(self, board: Board) -> None:
        self.board = board
        self.journal = Journal(lambda text: self.whisper(text, Tone.WARNING))
        self.errors = 0

    def show(self, event: Message | Question | Table | Mark) -> None:
        self.journal.add(record_of(event))
        self.board.post(event)

    def say(self, text: str, tone: Tone = Tone.PLAIN) -> None:
        self.errors += tone is Tone.ERROR
        self.show(Message(printable(text), tone))

    def whisper(self, text: str, tone: Tone = Tone.PLAIN) -> None:
        """For what concerns this machine alone, and so stays out of a file that may be shared."""
        self.board.post(Message(printable(text), tone))

    def show_route(self, route: tuple[RouteStep, ...]) -> None:
        if route != self.board.state.route:
            self.journal.add({"type": "route", "steps": [list(astuple(step)) for step in route]})
            self.board.update(route=route)
