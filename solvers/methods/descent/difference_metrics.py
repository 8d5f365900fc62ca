"""ALVAM and VA10A: two variable metric methods with gradients by differences."""

from dataclasses import dataclass

from solvers.core.method import Family, Method, Takes
from solvers.methods.descent import factored_quasi_newton
from solvers.methods.descent.advance import DescentOptions, line_search_option
from solvers.methods.descent.davidon_fletcher_powell import DavidonFletcherPowell
from solvers.methods.descent.descend import descent
from solvers.methods.local.supervision import too_many_for_a_matrix


@dataclass(frozen=True)
class AlvamOptions(DescentOptions):
    line_search: str = line_search_option("quadratic")


ALVAM = Method(
    "ALVAM",
    Family.DESCENT,
    "Davidon, Fletcher and Powell's variable metric, with difference gradients",
    "A smooth objective with no gradient, where careful line searches are worth their evaluations.",
    descent(DavidonFletcherPowell, by_differences=True),
    AlvamOptions,
    aliases=("difference-dfp",),
    takes=Takes.BOUNDS,
    further_obstacle=too_many_for_a_matrix,
)

VA10A = Method(
    "VA10A",
    Family.DESCENT,
    "Fletcher's quasi-Newton method, with difference gradients",
    "The first choice for a smooth objective with no gradient.",
    descent(factored_quasi_newton.FactoredQuasiNewton, by_differences=True),
    factored_quasi_newton.Options,
    aliases=("difference-bfgs",),
    takes=Takes.BOUNDS,
    further_obstacle=too_many_for_a_matrix,
)
