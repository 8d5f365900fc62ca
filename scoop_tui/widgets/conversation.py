"""The questions, answers and results so far."""

from collections import deque
from collections.abc import Sequence

from textual.content import Content

from scoop_tui.widgets.blocks import Block, block_lines, verdict_lines
from scoop_tui.widgets.lines import Sheet
from sessions.events import Echo, Question, Solved

_MOST_BLOCKS = 500


class Conversation(Sheet):
    BORDER_TITLE = "Conversation"

    def __init__(self) -> None:
        super().__init__("conversation")
        self._blocks: deque[Block] = deque(maxlen=_MOST_BLOCKS)
        self._laid_out: dict[tuple[int, int], list[Content]] = {}
        self._result_start = 0
        self._verdict_start: int | None = None

    def add(self, blocks: Sequence[Block]) -> None:
        if len(self._blocks) + len(blocks) > _MOST_BLOCKS:
            self._laid_out.clear()
        self._blocks.extend(blocks)
        self.redraw()

    def clear(self) -> None:
        self._blocks.clear()
        self._laid_out.clear()
        self.redraw()

    @property
    def hides_tables(self) -> bool:
        """Whether the tables of a verdict that has just come have scrolled out of view."""
        return self._verdict_start is not None and self.scroll_offset.y > self._result_start

    def lay_out(self, width: int) -> list[Content]:
        lines: list[Content] = []
        earlier, self._laid_out = self._laid_out, {}
        self._verdict_start = None
        for index, block in enumerate(self._blocks):
            if lines and self._opens_paragraph(index):
                lines.append(Content())
            if isinstance(block, Solved):
                self._result_start = len(lines)
            self._laid_out[index, width] = earlier.get((index, width)) or block_lines(block, width)
            lines += self._laid_out[index, width]
            if isinstance(block, Solved):
                self._verdict_start = len(lines) - len(verdict_lines(block, width))
            elif isinstance(block, Echo):
                self._verdict_start = None
        return lines

    def _opens_paragraph(self, index: int) -> bool:
        block, before = self._blocks[index], self._blocks[index - 1]
        return isinstance(block, Question | Solved) or (
            isinstance(block, Echo) and not isinstance(before, Question)
        )

    def redraw(self) -> None:
        super().redraw()
        self._follow()

    def on_resize(self) -> None:
        self._follow()

    def _follow(self) -> None:
        """To the end, but not past a verdict that the user has yet to answer."""
        self.scroll_to_line(self.line_count() if self._verdict_start is None else self._verdict_start)
