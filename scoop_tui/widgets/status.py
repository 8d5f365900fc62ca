"""One line: a hint on the left, and what is going on at the right."""

from textual.content import Content
from textual.widget import Widget


class StatusLine(Widget):
    hint = Content()
    activity = ""

    def show(self, hint: Content, activity: str) -> None:
        if activity != self.activity or not hint.is_same(self.hint):
            self.hint, self.activity = hint, activity
            self.refresh()

    def render(self) -> Content:
        width = self.size.width
        # A long hint, such as an error in the line being typed, matters more than the figures.
        right = Content.styled(f"  {self.activity}", "$foreground")
        if self.hint.spans and self.hint.cell_length + right.cell_length > width:
            right = Content()
        return self.hint.truncate(max(width - right.cell_length, 1), ellipsis=True, pad=True) + right
