"""The line mode on a real pseudo-terminal."""

import re

from tests.scoop_tui.terminal import CTRL_C, CTRL_D, CTRL_S, F7, Terminal
from tests.scoop_tui.user import LONG_RUN

UP = "\x1b[A"


def last_lines(terminal):
    """The prompt and the status bar."""
    return terminal.text.rstrip().split("\n")[-2:]


def test_completion_history_mending_pasting_and_editing():
    with Terminal("--plain") as terminal:
        terminal.wait_for("Ctrl-D quit")
        terminal.send("minimize x^^2\r")
        terminal.wait_until(lambda: terminal.text.count("x^^2") == 3)
        terminal.send("\x1b[200~minimize (width - 1)^2\r\nwidth >= 3\x1b[201~\r")
        terminal.wait_for("[Enter")
        terminal.send("/mod\t")
        terminal.wait_for("> /model")
        terminal.send("\r2*wi\t")
        terminal.wait_for("> 2*width")
        terminal.send(CTRL_C)
        terminal.wait_until(lambda: last_lines(terminal)[0] == ">")
        terminal.send(UP)
        terminal.wait_until(lambda: last_lines(terminal)[0] == "> /model")
        terminal.send(CTRL_C + "/edit\r")
        terminal.wait_for("Ctrl-S apply")
        terminal.send("\rwidth >= 5" + CTRL_S + "/run full\r")
        terminal.wait_for("Optimal: objective 16")
        terminal.send(CTRL_D)
        assert terminal.exit_status() == 0


def test_commands_work_during_a_run_and_ctrl_c_pauses_it():
    with Terminal("--plain") as terminal:
        terminal.wait_for("Ctrl-D quit")
        terminal.send("\r".join([*LONG_RUN, "/run\r"]))
        terminal.wait_until(lambda: "running ALPS" in last_lines(terminal)[1])
        terminal.send("/switch ALAG\r" + F7)
        terminal.wait_until(lambda: re.search(r"\d{4}  ALAG", terminal.text))
        terminal.send(CTRL_C)
        terminal.wait_until(lambda: "paused ALAG" in last_lines(terminal)[1])
        terminal.send("/stop\r")
        terminal.wait_for("Feasible, not confirmed best")
        terminal.send("/quit\r")
        assert terminal.exit_status() == 0
