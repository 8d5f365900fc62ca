"""What makes each direct search the method that it is."""

import numpy as np
import pytest
from scipy.optimize import minimize

from solvers.core.functions import Function
from solvers.methods.direct.rotating_axes import rotate
from tests.solvers.methods.objectives import finished, iterates, problem_of, rosenbrock, started


def tried(name, function, start, steps, **options):
    """The points evaluated in the first iterations, after the start."""
    points = []
    run = started(
        name, problem_of(Function(lambda x: points.append(x.copy()) or function(x)), start), **options
    )
    for _ in range(steps):
        run.step()
    return np.array(points[1:])


def test_alsim_evaluates_the_same_points_as_scipys_nelder_mead():
    theirs = []
    simplex = [[-1.2, 1], [-0.6, 1], [-1.2, 1.5]]
    minimize(
        lambda x: theirs.append(x.copy()) or rosenbrock(x),
        simplex[0],
        method="Nelder-Mead",
        options={"initial_simplex": simplex},
    )
    assert tried("ALSIM", rosenbrock, simplex[0], 60)[:80] == pytest.approx(np.array(theirs[1:81]), abs=1e-9)


def test_alsim_uses_its_coefficients():
    points = tried("ALSIM", lambda x: -x[0], [0], 1, step=1, reflection=1.5, expansion=3)
    assert points.ravel().tolist() == [1, 2.5, 5.5]


def test_alps_explores_along_the_axes_and_then_repeats_the_move():
    points = tried("ALPS", lambda x: (x[0] - 9) ** 2 + (x[1] + 9) ** 2, [0, 0], 2, step=1)
    assert points.tolist() == [[1, 0], [1, 1], [1, -1], [2, -2], [3, -2], [3, -3]]


def test_rotax_triples_a_success_and_reverses_and_halves_a_failure():
    assert tried("ROTAX", lambda x: (x[0] + 9) ** 2, [0], 3, step=1).ravel().tolist() == [1, -0.5, -2]


@pytest.mark.parametrize("travelled", [[3.0, -1.0, 2.0], [3.0, 0.0, 2.0], [0.0, 1.0, 0.0]])
def test_rotax_turns_its_first_axis_along_the_advance(travelled):
    axes = rotate(np.eye(3), np.array(travelled))
    assert axes[0] == pytest.approx(travelled / np.linalg.norm(travelled))
    assert axes @ axes.T == pytest.approx(np.eye(3))


def test_spase_looks_round_a_sphere_and_moves_it_past_the_lowest_point():
    points = tried("SPASE", np.sum, np.zeros(6), 2, step=1, points=3, move=1.5, growth=1)
    first, second = points[:18], points[18:]
    assert len(second) == 18
    assert np.linalg.norm(first, axis=1) == pytest.approx(1)
    assert np.linalg.norm(second - 1.5 * min(first, key=np.sum), axis=1) == pytest.approx(1)


def test_spase_depends_on_the_seed_alone():
    first, again, other = (
        finished("SPASE", problem_of(lambda x: x @ x, [1, 2]), seed=seed).best.x.tolist()
        for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize(
    ("name", "actions"),
    [
        ("ALSIM", {"reflect", "expand", "contract"}),
        ("ALPS", {"explore", "pattern move", "shorten steps"}),
        ("ROTAX", {"advance", "rotate axes", "shorten steps"}),
        ("SPASE", {"move the sphere", "shrink the sphere"}),
    ],
)
def test_iterates_say_what_was_done(name, actions):
    assert {step.action for step in iterates(name, problem_of(rosenbrock, [-1.2, 1]))} >= {
        *actions,
        "restart",
    }


@pytest.mark.parametrize("name", ["ALSIM", "ALPS", "ROTAX", "SPASE"])
def test_a_minimum_at_a_kink_is_found(name):
    run = finished(name, problem_of(Function(lambda x: abs(x[0] - 1) + 2 * abs(x[1] + 3)), [5, 5]))
    assert run.best.x == pytest.approx([1, -3], abs=1e-6)
