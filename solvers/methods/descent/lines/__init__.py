"""The line searches. Each takes a line and a first step, and gives the step to take: 0 if none is lower."""

from solvers.methods.descent.lines import cubic, quadratic, sections, wolfe
from solvers.methods.descent.lines.line import LineSearch

BY_VALUES: dict[str, LineSearch] = {
    "fibonacci": sections.fibonacci,
    "golden": sections.golden,
    "quadratic": quadratic.search,
}
LINE_SEARCHES: dict[str, LineSearch] = {**BY_VALUES, "cubic": cubic.search, "wolfe": wolfe.search}
