"""Random formulas, each as text and as a plain Python function to compare with."""

import math
from collections.abc import Callable
from typing import NamedTuple

NAMES = ("x[1]", "x[2]", "x[3]")
SMOOTH = ("exp", "log", "log10", "log2", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan")
SMOOTH += ("sinh", "cosh", "tanh", "erf")
EXPONENTS = (2, 2, 2, 3, 4, -1, -2, -3, 0.5, 1.5, 0.3, -0.5, 1, 0)
# Mentions every variable, so that all three are in the model.
EVERY_VARIABLE = "0*x[1] + 0*x[2] + 0*x[3]"


class Formula(NamedTuple):
    text: str
    evaluate: Callable

    def at(self, x):
        try:
            return self.evaluate(x.tolist(), {})
        except (ArithmeticError, ValueError):
            return math.nan


def formula(random, depth, functions=(*SMOOTH, "abs"), loops=()):
    def part(inner_loops=loops):
        return formula(random, depth - 1, functions, inner_loops)

    if depth <= 0:
        return _leaf(random, loops)
    kind = random.choice(
        ["+", "+", "-", "*", "/", "scale", "call", "call", "power", "power", "raise", "two", "loop"]
    )
    if kind == "loop":
        index, reduction = f"i{len(loops)}", random.choice(["sum", "sum", "prod", "max", "min"])
        first = random.choice([1, 2, *loops])
        body = part((*loops, index))
        reduce = {"sum": sum, "prod": math.prod, "max": max, "min": min}[reduction]
        return Formula(
            f"{reduction}({body.text} for {index} in {first}..3)",
            lambda x, at: reduce(
                [body.evaluate(x, {**at, index: i}) for i in range(at.get(first, first), 4)]
            ),
        )
    a = part()
    if kind == "call":
        name = random.choice(functions)
        function = abs if name == "abs" else getattr(math, name)
        return Formula(f"{name}({a.text})", lambda x, at: function(a.evaluate(x, at)))
    if kind in ("power", "scale"):
        number = random.choice(EXPONENTS if kind == "power" else (-2, -1, 0.5, 3, 0))
        if kind == "scale":
            return Formula(f"{number}*({a.text})", lambda x, at: number * a.evaluate(x, at))
        return Formula(f"({a.text})^{number}", lambda x, at: math.pow(a.evaluate(x, at), number))
    b = part()
    if kind == "two":
        choose = random.choice([max, min])
        text = f"{choose.__name__}({a.text}, {b.text})"
        return Formula(text, lambda x, at: choose(a.evaluate(x, at), b.evaluate(x, at)))
    if kind == "raise":
        a = random.choice([a, Formula("0.5", lambda x, at: 0.5), Formula("2", lambda x, at: 2.0)])
        return Formula(f"({a.text})^({b.text})", lambda x, at: math.pow(a.evaluate(x, at), b.evaluate(x, at)))
    combine = {"+": float.__add__, "-": float.__sub__, "*": float.__mul__, "/": float.__truediv__}[kind]
    text = f"({a.text}) {kind} ({b.text})"
    return Formula(text, lambda x, at: combine(float(a.evaluate(x, at)), float(b.evaluate(x, at))))


def _leaf(random, loops):
    index = random.choice([1, 2, 3, *loops, *loops, *loops])
    weight, shift = random.choice([1, 1, 1, -1, 2, 0.5]), random.choice([0, 0, 0, 1, -1, 0.25])
    if random.random() < 0.1:
        return Formula(f"({index} + 0.5)", lambda x, at: at.get(index, index) + 0.5)
    if loops and random.random() < 0.3:
        # The weight is zero in one step, where the term is a constant.
        text = f"({loops[-1]} - 2)*x[{index}] + {shift}"
        return Formula(text, lambda x, at: (at[loops[-1]] - 2) * x[at.get(index, index) - 1] + shift)
    return Formula(
        f"{weight}*x[{index}] + {shift}", lambda x, at: weight * x[at.get(index, index) - 1] + shift
    )


def box(random):
    """Bounds as text."""
    ends = [(0, None), (None, 0), (-1, 1), (0, 1), (0.5, 3), (-3, -0.5), (None, None), (1, None), (0, 3)]
    lines = []
    for name in NAMES:
        low, high = random.choice(ends)
        lines += [f"{name} >= {low}"] * (low is not None) + [f"{name} <= {high}"] * (high is not None)
    return "\n".join(lines)
