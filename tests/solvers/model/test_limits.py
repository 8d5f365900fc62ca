import pytest

from solvers.model import limits
from tests.solvers.model.reading import error_of, problem_of


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("min " + "(" * 5000 + "x", "nested"),
        ("min " + "-" * 5000 + "x", "nested"),
        ("min " + "x^" * 5000 + "x", "nested"),
        ("x <= 1" + " for i in 1..1" * 500, "nested"),
        (
            "let a0 = 1\n" + "".join(f"let a{k + 1} = [a{k}, []]\n" for k in range(1, 200)) + "let a1 = []",
            "nested",
        ),
        ("min sum(x[i] for i in 1..1e12)", "5,000,000 steps"),
        ("min sum(x[i, j] for i in 1..1e5 for j in 1..1e5)", "5,000,000 steps"),
        ("let s = sum(x[i] for i in 1..1e4); s <= y[i] for i in 1..1e4", "20,000,000 terms in one formula"),
        ("let s[i] = s[i + 1] for i in 1..30000", "20,000 members"),
        ("min 9^9^9 x", "too large"),
        ("min 1e999 x", "too large"),
        ("min exp(1000) + x", "too large"),
        ("min 1e200*x*1e200", "too large"),
    ],
    ids=lambda text: text[:24],
)
def test_refusals_at_the_real_limits(text, words):
    error = error_of(text)
    assert words in error.reason
    assert error.line


@pytest.mark.parametrize(
    ("limit", "text", "words"),
    [
        ("CHARACTERS", "min x" + " " * 5000, "characters"),
        ("SYMBOLS", "min x" + "+x" * 3000, "words, numbers and signs"),
        ("SPECIAL_SIGNS", "min x" + "+x²" * 6000, "signs like"),
        ("VARIABLES", "min sum(x[i] for i in 1..6000)", "variables"),
        ("TOTAL_TERMS", "x + i*y <= 1 for i in 1..100\n" * 20, "written out"),
        (
            "TOTAL_TERMS",
            "let a0 = [1]\n" + "".join(f"let a{k + 1} = [a{k}, a{k}]\n" for k in range(60)),
            "written out",
        ),
        ("TOTAL_TERMS", f"min sum({'x' * 5000}[i] for i in 1..100)", "written out"),
    ],
    ids=lambda text: text[:14],
)
def test_refusals_with_a_limit_lowered(monkeypatch, limit, text, words):
    monkeypatch.setattr(limits, limit, 5000 if limit != "SYMBOLS" else 4000)
    assert words in error_of(text).reason


def test_comments_names_and_lists_of_numbers_count_as_one_symbol_each(monkeypatch):
    monkeypatch.setattr(limits, "SYMBOLS", 20)
    many = "1e+1, " * 30
    assert problem_of(f"# {many}\nlet c = [{many}]\nmin c[2]*`{many}`").size == 1


def test_the_deepest_formula_allowed_does_not_run_out_of_stack():
    depth = limits.NESTING - 3
    for opening, closing in (("sin(", ")"), ("max(1, ", ")"), ("sum(", " for i in 1..1)")):
        problem = problem_of(f"min {opening * depth}x{closing * depth}")
        assert problem.hessian(problem.start.copy()).shape == (1, 1)


def test_long_sums_and_long_chains_are_not_nesting():
    assert problem_of("min " + "\n + ".join(f"{k}*x{k}" for k in range(5000))).size == 5000
    chain = "".join(f"let a{k} = a{k + 1} + 1\n" for k in range(1500))
    assert problem_of(f"{chain}min a0").objective.polynomial.constant == 1500
