"""Makes the example sessions again, by holding them: `python -m tests.sessions.make_examples`."""

import contextlib
import os
import tempfile
from pathlib import Path

from tests.samples import ROOT
from tests.sessions.talk import Talk

EXAMPLES = ROOT / "sessions" / "examples"

# Made up for the example: 22 + 68 exp(-0.06 t), a little disturbed.
COOLING = "minute,degrees\n0,90.2\n2,82.1\n5,72.6\n10,59.0\n15,49.9\n20,42.3\n30,33.4\n45,26.4\n60,23.9\n"

# Each is its lines, where None is Enter for as long as there is a question of the interview.
SESSIONS = {
    "switch-in-mid-run": ["/example wilde", "/switch COMPLX", "/step 10", "/switch MAP", "/run", "/why"],
    "conflict-to-goals": [
        "minimize cost: 40 regular + 60 overtime",
        "orders: 5 regular + 4 overtime >= 1100",
        "staff: regular <= 160",
        "agreement: overtime <= 0.25 regular",
        "regular, overtime >= 0",
        None,
        "orders",
    ],
    "curve-fit": [
        'data cooling = "cooling.csv"',
        "minimize sum((room + gap*exp(-rate*r.minute) - r.degrees)^2 for r in cooling)",
        None,
        "/why",
    ],
    "plan-with-sensitivity": [
        "maximize profit: 3 doors + 5 windows",
        "frames: doors <= 4",
        "glass: 2 windows <= 12",
        "labour: 3 doors + 2 windows <= 18",
        "doors, windows >= 0",
        None,
        "/sensitivity",
        "/add orders: doors >= 3",
    ],
}


def make(name, target):
    """In an empty folder of its own, so that no path of this machine gets into the file."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["SCOOP_TUI_DATA"] = folder
        Path("cooling.csv").write_text(COOLING, encoding="utf-8")
        talk = Talk()
        for line in SESSIONS[name]:
            talk.enter_to_the_end() if line is None else talk(line)
        talk.close()
        assert talk.session.errors == 0, talk.text
        target.write_bytes(talk.session.journal_path.read_bytes())


if __name__ == "__main__":
    for example in SESSIONS:
        make(example, EXAMPLES / f"{example}.jsonl")
