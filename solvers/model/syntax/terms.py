"""Runs of plain terms, such as `+ 3x - 2y[1]^2`, grown without the parser, which takes ten times as long.

The trees are those that the grammar would give.
"""

import re
from dataclasses import dataclass

from solvers.model.syntax import tree
from solvers.model.syntax.tokens import Token
from solvers.model.syntax.tree import Node

# One letter a token, so that a regular expression can find the runs.
_LETTERS = {"NUMBER": "n", "NAME": "v", "QUOTED": "v", "SIGN": "+", "TIMES": "*", "POWER": "^", "COMMA": ","}
_LETTERS |= {"OPEN_LIST": "[", "_CLOSE_LIST": "]", "_CLOSE": ")", "COMPARE": "="}
_FACTOR = r"(?:n|v(?:\[n(?:,n)*+\])?(?:\^n)?)"
# A run has an end, so that a build can be stopped in a sum of millions.
_RUN = re.compile(rf"(?<=[nv\])])(?:\+{_FACTOR}(?:\*{_FACTOR})*+(?=[+=)]|$)){{1,1000}}")


@dataclass(slots=True)
class Terms(Token):
    """It stands for its first sign where the grammar allows none."""

    tokens: list[Token]

    def grown(self) -> tuple[list[int], list[Node]]:
        """The signs and the terms."""
        signs, terms, tokens = [], [], self.tokens
        starts = [at for at, token in enumerate(tokens) if token.type == "SIGN"]
        for start, end in zip(starts, [*starts[1:], len(tokens)], strict=True):
            signs.append(-1 if tokens[start].value == "-" else 1)
            terms.append(_term(tokens[start + 1 : end]))
        return signs, terms


def with_runs(tokens: list[Token]) -> list[Token]:
    """Each run as one token."""
    shorter: list[Token] = []
    done = 0
    for run in _RUN.finditer("".join([_LETTERS.get(token.type, "?") for token in tokens])):
        start, end = run.span()
        sign = tokens[start]
        shorter += tokens[done:start]
        shorter.append(Terms("TERMS", sign.value, sign.at, tokens[end - 1].end, tokens[start:end]))
        done = end
    return shorter + tokens[done:]


def _term(tokens: list[Token]) -> Node:
    factors: list[Node] = []
    operators, before = [], "TIMES"
    for token in tokens:
        if token.type == "TIMES":
            operators.append("mod" if token.value == "%" else token.value)
        elif token.type == "OPEN_LIST":
            factors[-1] = tree.Index(factors[-1].at, factors[-1:])
        elif token.type == "POWER":
            factors[-1] = tree.Power(factors[-1].at, factors[-1:])
        elif token.type == "NUMBER":
            (factors if before == "TIMES" else factors[-1].parts).append(
                tree.Number(token.at, [], token.value)
            )
        elif before == "TIMES":
            factors.append(tree.Name(token.at, [], token.value, token.type == "QUOTED"))
        before = token.type
    return tree.Product(factors[0].at, factors, operators) if operators else factors[0]
