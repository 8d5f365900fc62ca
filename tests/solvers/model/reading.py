"""Building models from text, and comparing them."""

import numpy as np
import pytest

from solvers.core.errors import ModelError
from solvers.model.building import build
from solvers.model.model import Source

TABLES = {
    "foods.csv": "name,unit cost,kind,2020\nmilk,3,drink,2\nbrown bread,2,food,1\nbeans,5,food,\n",
    "cost.csv": "plant,Tokyo,Mito\nTokai,1,2\nOarai,3,4\n",
    "arcs.csv": "from,to,cap\na,b,4\na,c,2\nb,c,7\n",
    "points.csv": "t,y\n0,1\n1,3\n2,4\n",
}


def model_of(text):
    return build(Source(text, tables=TABLES))


def problem_of(text):
    return model_of(text).problem


def error_of(text):
    with pytest.raises(ModelError) as caught:
        model_of(text)
    return caught.value


def fingerprint(problem):
    """All that a method can learn of the problem, at one point."""
    x = np.linspace(0.6, 1.7, problem.size)
    row_sets = [problem.constraints, *([problem.goals.rows] if problem.goals else [])]
    numbers = [problem.lower, problem.upper, problem.integer, problem.start]
    numbers += [
        [each.function.value(x), each.sign, each.priority, each.weight] for each in problem.objectives
    ]
    numbers += [part for rows in row_sets for part in (rows.lower, rows.upper, rows.values(x))]
    numbers += [problem.goals.priority, problem.goals.weight] if problem.goals else []
    names = [list(problem.names), *(list(rows.names) for rows in row_sets)]
    return names, [f"{number + 0.0:.11g}" for number in np.concatenate(numbers)]
