"""A scrolling panel that draws only the lines in view, so that its length costs nothing."""

from textual.content import Content
from textual.geometry import Region, Size
from textual.scroll_view import ScrollView
from textual.selection import Selection
from textual.strip import Strip
from textual.style import Style
from textual.visual import Visual


class Lines(ScrollView, can_focus=True):
    ALLOW_SELECT = True

    def line_count(self) -> int:
        raise NotImplementedError

    def line(self, index: int) -> Content:
        raise NotImplementedError

    def lines_changed(self) -> None:
        self.virtual_size = Size(0, self.line_count())
        self.refresh()

    def scroll_to_line(self, index: int) -> None:
        self.scroll_to(y=index, animate=False, force=True, immediate=True)

    def render_line(self, y: int) -> Strip:
        index = self.scroll_offset.y + y
        if index >= self.line_count():
            return Strip.blank(self.size.width, self.visual_style.rich_style)
        line = self.line(index)
        if self.text_selection and (span := self.text_selection.get_span(index)):
            chosen = Style.from_styles(self.screen.get_component_styles("screen--selection"))
            line = line.stylize(chosen, span[0], len(line) if span[1] == -1 else span[1])
        return self.strip_of(line).apply_offsets(0, index)

    def strip_of(self, line: Content) -> Strip:
        width = max(self.scrollable_content_region.width, 1)
        line = line.truncate(width, ellipsis=True) if line.cell_length > width else line
        strips = Visual.to_strips(self, line, width, 1, self.visual_style, apply_selection=False)
        return Strip.join(strips[:1]).adjust_cell_length(self.size.width, self.visual_style.rich_style)

    @property
    def text(self) -> str:
        return "\n".join(self.line(index).plain for index in range(self.line_count()))

    def get_selection(self, selection: Selection) -> tuple[str, str]:
        return selection.extract(self.text), "\n"

    def selection_updated(self, selection: Selection | None) -> None:
        self.refresh()


class Sheet(Lines):
    """Lines that are laid out again whenever the width changes, and only while they can be seen."""

    def __init__(self, id: str) -> None:
        super().__init__(id=id)
        self._lines: list[Content] = []
        self._width = 0

    def lay_out(self, width: int) -> list[Content]:
        raise NotImplementedError

    def line_count(self) -> int:
        return len(self._lines)

    def line(self, index: int) -> Content:
        return self._lines[index]

    def redraw(self) -> None:
        self._width = self.scrollable_content_region.width
        self._lines = self.lay_out(self._width) if self._width else []
        self.lines_changed()

    def on_resize(self) -> None:
        if self.scrollable_content_region.width != self._width:
            self.redraw()

    def render_lines(self, crop: Region) -> list[Strip]:
        # The news of a resize comes only after a frame, which would be empty.
        Sheet.on_resize(self)
        return super().render_lines(crop)
