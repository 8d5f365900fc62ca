"""The exact derivative of each operation: those of arithmetic are written out, and the others are sympy's.

sympy sees one operation at a time, on symbols of ours, and the chain rule joins the results. So it never
cancels `x/x` or `sqrt(x)^2`, and a derivative stays about the size of its formula however deep the lets go.
"""

from functools import cache, reduce
from typing import Any

from solvers.model.calculus.graph import Graph, Node
from solvers.model.collector import collector_paused

# Most models need no others, and so never wait the third of a second that sympy takes to load.
_ARITHMETIC = ("square", "sqrt", "pow", "div", "exp", "log")
_SYMPY_NAMES = {"abs": "Abs"}


def slope(graph: Graph, node: Node, position: int) -> Node:
    """The derivative of an elementwise node by one of its arguments."""
    operation, arguments = node.operation, node.arguments
    # The chain rule is itself made of sums and products.
    if operation in ("add", "sub", "neg"):
        return graph.one if operation == "add" or (operation, position) == ("sub", 0) else graph.constant(-1)
    if operation == "mul":
        return arguments[1 - position]
    # At a kink the slope is the mean of those on either side, and the kink itself adds no curvature.
    if operation == "sign":
        return graph.zero
    if operation == "max":
        lead = graph.apply("sign", graph.apply("sub", arguments[position], arguments[1 - position]))
        return graph.multiply(graph.constant(0.5), graph.add(graph.one, lead))
    if operation == "norm":
        return graph.multiply(graph.constant(0.5), graph.apply("inverse_or_zero", node))
    if operation == "power_or_zero":
        base, exponent = arguments
        return graph.multiply(exponent, graph.apply(operation, base, graph.add(exponent, graph.constant(-1))))
    if operation == "inverse_or_zero":
        return graph.negate(graph.apply("square", node))
    if operation == "log_or_zero":
        return graph.apply("inverse_or_zero", arguments[0])
    if operation in _ARITHMETIC:
        return _arithmetic_slope(graph, node, position)
    symbol, formula, derivative = _rule(operation)
    return _as_node(graph, derivative, {symbol: arguments[0], formula: node})


def _arithmetic_slope(graph: Graph, node: Node, position: int) -> Node:
    u, v = node.arguments[0], node.arguments[-1]
    match node.operation, position:
        case "square", _:
            return graph.multiply(graph.constant(2), u)
        case "sqrt", _:
            return graph.multiply(graph.constant(0.5), graph.power(u, graph.constant(-0.5)))
        case "pow", 0:
            return graph.multiply(v, graph.power(u, graph.add(v, graph.constant(-1))))
        case "pow", 1:
            # u^v * log(u) tends to zero with u.
            return graph.multiply(node, graph.apply("log_or_zero", u))
        case "div", 1:
            return graph.multiply(graph.negate(u), graph.power(v, graph.constant(-2)))
        case "exp", _:
            return node
    return graph.power(v, graph.constant(-1))  # Of log(v), and of u/v by u.


@cache
@collector_paused()
def _rule(function: str) -> tuple[Any, Any, Any]:
    import sympy

    u = sympy.Symbol("u", real=True)
    formula = getattr(sympy, _SYMPY_NAMES.get(function, function))(u)
    return u, formula, formula.diff(u)


def _as_node(graph: Graph, formula: Any, known: dict[Any, Node]) -> Node:
    if formula in known:
        return known[formula]
    if formula.is_number:
        return graph.constant(float(formula))
    parts = [_as_node(graph, part, known) for part in formula.args]
    if formula.is_Add:
        return graph.total(parts)
    if formula.is_Mul:
        return reduce(graph.multiply, sorted(parts, key=lambda node: node.size))
    if formula.is_Pow:
        return graph.power(*parts)
    return graph.apply(type(formula).__name__, *parts)
