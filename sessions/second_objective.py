"""An objective typed when the model has one: a correction, a second objective, or a new problem?"""

from sessions import editing
from sessions.desk import Aside, Desk
from sessions.events import Question, Tone
from sessions.revising import Reviser
from solvers.core.errors import ModelError
from solvers.model.model import Kind
from solvers.model.statements import statements_of

_CHOICES = ("new", "replace", "add")
_HELP = (
    "new begins another model with what you typed. replace keeps the constraints, and changes the objective. "
    "add keeps both objectives, with equal weight. /back undoes any of them."
)


class SecondObjective:
    def __init__(self, desk: Desk, reviser: Reviser) -> None:
        self._desk, self._reviser = desk, reviser

    def is_in(self, text: str) -> bool:
        """A priority or a weight shows that it is a further one, as does the question about that."""
        model, question = self._desk.model, self._desk.board.state.question
        if model is None or not model.problem.objectives or (question and question.id == "objectives"):
            return False
        try:
            statements = statements_of(text)
        except ModelError:
            return False
        objectives = [one for one in statements if one.kind is Kind.OBJECTIVE]
        return bool(objectives) and (len(statements) > 1 or not editing.is_ranked(objectives[0]))

    def take(self, text: str) -> None:
        desk = self._desk

        def answer(line: str) -> bool:
            if (choice := editing.plain(line)) not in _CHOICES:
                return False
            desk.aside = None
            {"new": self._reviser.begin_anew, "replace": self._replace, "add": self._reviser.add}[choice](
                text
            )
            return True

        def pass_by() -> None:
            if desk.interactive:
                desk.voice.say("The objective stays as it was.", Tone.NOTE)
            else:
                desk.voice.say(f"With no answer, it is taken as {suggestion}.", Tone.WARNING)
                answer(suggestion)

        is_done_with = "method" in desk.draft.answers or len(statements_of(text)) > 1
        # A piped file means by two objectives what it would mean if it were opened.
        suggestion = "new" if is_done_with else "replace" if desk.interactive else "add"
        reason = "Type new for a new model, replace to change the objective, or add to have both."
        question = Question(
            "another", "The model has an objective already. What is this one?", suggestion, reason, _CHOICES
        )
        desk.aside = Aside(question, _HELP, answer, pass_by)

    def _replace(self, text: str) -> None:
        model = self._reviser.editable()
        first, *others = (one for one in model.statements if one.kind is Kind.OBJECTIVE)
        self._reviser.rewrite(editing.rewritten(model, {first: text, **dict.fromkeys(others, "")}))
