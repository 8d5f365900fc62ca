import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.methods.direct.space import Space
from tests.solvers.methods.objectives import finished, problem_of

LOWER, UPPER = [0, -math.inf, -3, 7], [math.inf, 5, -2.5, 7]


@given(st.lists(st.floats(-1e6, 1e6), min_size=4, max_size=4))
def test_every_coordinate_folds_into_the_box_and_a_start_folds_onto_itself(values):
    problem = problem_of(np.sum, values, LOWER, UPPER)
    start = problem.clip(problem.start)
    with np.errstate(all="ignore"):
        space = Space(problem, start, 1e-9)
        assert space.point(space.origin, 0.0).x == pytest.approx(start)
        assert problem.violation(space.point(np.array(values[:3]), 0.0).x) == 0


def test_an_answer_on_a_bound_is_exactly_on_it():
    run = finished("ALSIM", problem_of(lambda x: x[0] - x[1] + x[2], [1, 1, -2.7, 7], LOWER, UPPER))
    assert run.best.x.tolist() == [0, 5, -3, 7]
