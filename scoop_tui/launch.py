"""Chooses the front end that the terminal can carry. Each is imported only once it is chosen."""

import codecs
import os
import sys
from pathlib import Path


def converse(file: Path | None, plain: bool) -> int:
    if not _has_terminal():
        from scoop_tui.plain import pipe

        return pipe.converse(file)
    if plain or not _can_draw():
        from scoop_tui.plain import line_mode

        return line_mode.converse(file)

    from scoop_tui.app import ScoopApp
    from sessions.session import Session

    return ScoopApp(Session(file)).show()


def replay(file: Path, check: bool, as_json: bool, plain: bool) -> int:
    from scoop_tui.plain import replaying
    from sessions.player import Player

    player = Player(file)
    if check or as_json:
        return replaying.rerun(player, check, as_json)
    if plain or not _has_terminal() or not _can_draw():
        return replaying.recount(player)

    from scoop_tui.app import ScoopApp

    return ScoopApp(player).show()


def _has_terminal() -> bool:
    return os.isatty(0) and sys.stdout.isatty() and os.environ.get("TERM") != "dumb"


def _can_draw() -> bool:
    """Textual reads its keys and draws its frames in UTF-8 alone."""
    if codecs.lookup(sys.stdout.encoding).name == "utf-8":
        return True
    print(f"The full screen needs UTF-8, and this terminal is {sys.stdout.encoding}: going line by line.")
    return False
