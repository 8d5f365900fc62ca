"""What a front end reads, from a live session and from a player alike."""

from sessions.board import Board, Scene
from sessions.convergence import convergence
from sessions.events import Convergence, Event, Landscape, State


class View:
    def __init__(self, board: Board) -> None:
        self._board = board

    @property
    def state(self) -> State:
        return self._board.state

    def drain(self) -> list[Event]:
        """The events since the last call, in order."""
        return self._board.drain()

    def convergence(self) -> Convergence:
        return convergence(self._board.scene.traces)

    def landscape(
        self, x_name: str | None = None, y_name: str | None = None, columns: int = 40, rows: int = 30
    ) -> Landscape | None:
        """Evaluates the model, so keep it off a screen's thread. None if there is nothing to draw."""
        if not self._board.scene.traces:
            return None
        from sessions.landscape import landscape

        return landscape(self._scene(), x_name, y_name, columns, rows)

    def _scene(self) -> Scene:
        return self._board.scene
