"""Whole screens as text, from a script that stands in for the session so that no solver can change them.

After a deliberate change, run these tests with SCOOP_TUI_RENEW_SNAPSHOTS=1 and read the difference.
"""

import os
from pathlib import Path

import pytest

from sessions.events import (
    Activity,
    Convergence,
    Curve,
    Echo,
    Iterates,
    Mark,
    Message,
    Question,
    RouteStep,
    Row,
    Solved,
    Standing,
    State,
    Table,
    Tone,
)
from sessions.session import Session
from tests.scoop_tui.user import LARGE, SMALL, using

MODEL = ("maximize 利益: 3*机 + 5*椅子", "labour: 3*机 + 2*椅子^2 <= 18")
QUESTION = Question("linear", "Are the constraints linear?", "no", "No: labour has 椅子^2.")
INTERVIEW = (
    State(
        QUESTION,
        (
            RouteStep("constraints", "yes", Standing.DONE),
            RouteStep("linear", "", Standing.OPEN),
            RouteStep("method", "", Standing.AHEAD),
        ),
        MODEL,
    ),
    [Echo("机 <= sni(2)"), Message("Unknown function.\n  机 <= sni(2)\n        ^", Tone.ERROR), QUESTION],
)
RESULT = (
    State(model=MODEL, activity=Activity.FINISHED, status="optimal · 0.1 s · 40 evaluations", run=1),
    [
        Echo("/run"),
        Iterates(
            tuple(Row(step, "COMPLX", 21.125 - 2.0**-step, 0, 9 * step, "reflect") for step in (1, 2, 3))
        ),
        Mark("switched to MAP"),
        Iterates((Row(4, "MAP", 21.125, 0, 40, "linear program"),)),
        Solved(
            "optimal",
            "Optimal: objective 21.125",
            "No better point exists.",
            (
                Table("Variables", ("variable", "value"), (("机", "4.95833333"), ("椅子", "1.25"))),
                Table("Constraints", ("constraint", "slack", "dual"), (("labour", "0", "1"),)),
            ),
            {},
        ),
    ],
)


class Script(Session):
    def __init__(self, state, events):
        super().__init__()
        self._script = state, list(events)

    def start(self):
        pass

    @property
    def state(self):
        return self._script[0]

    def drain(self):
        state, events = self._script
        self._script = state, []
        return events

    def convergence(self):
        curves = Curve("COMPLX", (0, 1, 2, 3), (1, 0.5, 0.25, 0.125)), Curve("MAP", (3, 4), (0.125, 1e-6))
        return Convergence(curves, ((3, 0.125),))


@pytest.mark.parametrize("size", [SMALL, LARGE])
@pytest.mark.parametrize(("name", "scene"), [("interview", INTERVIEW), ("result", RESULT)])
async def test_snapshot(name, scene, size):
    path = Path(__file__).parent / "snapshots" / f"{name}-{size[0]}x{size[1]}.txt"
    async with using(Script(*scene), size) as user:
        if os.environ.get("SCOOP_TUI_RENEW_SNAPSHOTS"):
            await user.pilot.pause(5)
            path.write_text(user.text + "\n", encoding="utf-8")
        await user.until(lambda: user.text + "\n" == path.read_text(encoding="utf-8"))
