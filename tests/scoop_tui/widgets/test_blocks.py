from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from scoop_tui.widgets.blocks import block_lines, side_by_side, table_lines, wrapped
from sessions.events import Question, Table
from solvers import ModelError

names = st.text("ab_[]/生産", min_size=1, max_size=120)


@given(st.lists(names, min_size=1, max_size=4), st.integers(30, 120))
def test_tables_fit_and_lose_no_letter_or_digit(variables, width):
    table = Table("Variables", ("variable", "value"), tuple((name, "-1234.56789") for name in variables))
    assert max(line.cell_length for line in side_by_side([table, table], width)) <= width
    body = "".join(line.plain for line in table_lines(table, width)[2:])
    assert body.count("-1234.56789") == len(variables)
    assert "".join(body.replace("-1234.56789", "").split()) == "".join(variables)


@given(st.text("x+産", max_size=90), st.text("x+産", max_size=90), st.integers(20, 100))
def test_a_caret_stays_under_its_letter(before, after, width):
    error = ModelError("No.", line=1, column=len(before) + 1, text=f"{before}?{after}")
    *_, line, caret = (line.plain for line in wrapped(str(error), width))
    assert cell_len(line) <= width
    assert cell_len(line[: line.index("?")]) == caret.index("^")


def test_a_suggestion_is_not_split_between_lines():
    question = Question("scale", "What is the scale of the model?", "ordinary")
    assert [line.plain for line in block_lines(question, 42)] == [question.text, "  [Enter: ordinary]"]
    assert len(block_lines(question, 60)) == 1
