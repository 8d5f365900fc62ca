import pytest

from solvers.core.errors import ModelError
from solvers.model.building import table_paths
from solvers.model.model import Kind
from solvers.model.statements import is_unfinished, statements_of
from tests.solvers.model.reading import model_of

TEXT = """Max Z = 3x₁ + 5x₂²  # profit
s.t.  x₁ ≤ 4; 3x₁ +
      2x₂ ≤ 18
goal x₂ ≥ n; let n = 2²
binary k; start x₁ = ½
"""


def test_statements_have_their_kind_name_place_and_tidy_spelling():
    found = [(s.kind, s.name, TEXT[slice(*s.span)], s.tidy) for s in model_of(TEXT).statements]
    assert found == [
        (Kind.OBJECTIVE, "Z", "Max Z = 3x₁ + 5x₂²", "maximize Z = 3*x1 + 5*x2^2"),
        (Kind.BOUND, "", "x₁ ≤ 4", "x1 <= 4"),
        (Kind.CONSTRAINT, "c1", "3x₁ +\n      2x₂ ≤ 18", "c1: 3*x1 + 2*x2 <= 18"),
        (Kind.GOAL, "goal1", "goal x₂ ≥ n", "goal goal1: x2 >= n"),
        (Kind.LET, "n", "let n = 2²", "let n = 2^2"),
        (Kind.INTEGER, "", "binary k", "binary k"),
        (Kind.START, "", "start x₁ = ½", "start x1 = 1/2"),
    ]


def test_the_syntax_alone_finds_the_same_statements():
    assert [(s.kind, s.span) for s in statements_of(TEXT)] == [
        (s.kind, s.span) for s in model_of(TEXT).statements
    ]


def test_the_syntax_alone_expands_nothing():
    (statement,) = statements_of("sum(t.c*x[i] for i in 1..1e99) <= 9^9^9")
    assert statement.tidy == "sum(t.c*x[i] for i in 1..1e99) <= 9^(9^9)"
    with pytest.raises(ModelError, match="column 8"):
        statements_of("min x +")


@pytest.mark.parametrize(
    "text", ["min (x", "min x +", "x ≤ # later", "x,", "let c = [1,\n2", "budget:", "minimize"]
)
def test_unfinished(text):
    assert is_unfinished(text)


@pytest.mark.parametrize("text", ["", "min x", "min x)", "min (x +\n1)", "subject to:", "x +;", "min $"])
def test_finished_or_wrong(text):
    assert not is_unfinished(text)


def test_table_paths_keep_their_spelling_and_outlast_faults():
    assert table_paths('DATA a = "ｘ²#.csv"; min x + * ; data b = "d/b.csv"\n# data c = "c"') == [
        "ｘ²#.csv",
        "d/b.csv",
    ]
    assert table_paths('let data = "a"; min $') == []
