"""Other solvers with their default settings, given our exact derivatives and the same start."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from solvers.core.arrays import dense


@dataclass(frozen=True)
class Claim:
    x: np.ndarray
    success: bool


def rivals_for(problem):
    """The solvers that can take the problem, by name."""
    if problem.has_integers or problem.is_ranked:
        return {}
    found = {"SLSQP": slsqp, "trust-constr": trust_constr, "Ipopt": ipopt}
    if problem.objective.squares is not None and not problem.has_rows:
        found["least_squares"] = least_squares
    if not problem.has_rows and np.isfinite(problem.upper - problem.lower).all():
        found |= {"dual_annealing": dual_annealing, "differential_evolution": differential_evolution}
    return found


def _bounds(problem):
    return optimize.Bounds(problem.lower, problem.upper)


def _rows(problem, chosen, **extra):
    rows = problem.constraints
    return optimize.NonlinearConstraint(
        lambda x: problem.rows(x)[chosen],
        rows.lower[chosen],
        rows.upper[chosen],
        jac=lambda x: problem.jacobian(x)[chosen],
        **extra,
    )


def _claim(result):
    return Claim(result.x, bool(result.success))


def slsqp(problem, x, seed):
    equal = problem.constraints.is_equality
    rows = [_rows(problem, chosen) for chosen in (equal, ~equal) if chosen.any()]
    settings = {"jac": problem.gradient, "bounds": _bounds(problem), "constraints": rows}
    return _claim(optimize.minimize(problem.value, x, method="SLSQP", **settings))


def _unclipped(problem):
    """trust-constr and Ipopt step outside the bounds, and must meet the true formulas there."""
    return replace(problem, lower=np.full(problem.size, -np.inf), upper=np.full(problem.size, np.inf))


def trust_constr(problem, x, seed):
    free = _unclipped(problem)
    rows = [_rows(free, slice(None), hess=free.rows_hessian)] if problem.has_rows else []
    settings = {"jac": free.gradient, "hess": free.hessian, "bounds": _bounds(problem), "constraints": rows}
    return _claim(optimize.minimize(free.value, x, method="trust-constr", **settings))


def least_squares(problem, x, seed):
    return _claim(
        optimize.least_squares(
            problem.residuals, x, lambda at: dense(problem.residual_jacobian(at)), _bounds(problem)
        )
    )


def dual_annealing(problem, x, seed):
    return _claim(optimize.dual_annealing(problem.value, _bounds(problem), x0=x, rng=seed))


def differential_evolution(problem, x, seed):
    return _claim(optimize.differential_evolution(problem.value, _bounds(problem), x0=x, rng=seed))


def ipopt(problem, x, seed):
    import casadi

    free, size, rows = _unclipped(problem), problem.size, len(problem.constraints)
    full = casadi.Sparsity.dense

    class Python(casadi.Callback):
        def __init__(self, name, inputs, outputs, function):
            super().__init__()
            self.inputs, self.outputs, self.function = inputs, outputs, function
            self.construct(name, {})

        def get_n_in(self):
            return len(self.inputs)

        def get_n_out(self):
            return len(self.outputs)

        def get_sparsity_in(self, index):
            return full(self.inputs[index], 1)

        def get_sparsity_out(self, index):
            return self.outputs[index]

        def eval(self, arguments):
            results = self.function(*(np.array(argument).ravel() for argument in arguments))
            return [
                casadi.project(casadi.DM(np.reshape(result, shape.shape)), shape)
                for result, shape in zip(results, self.outputs, strict=True)
            ]

    def hessian(at, _, factor, weights):
        return [factor[0] * dense(free.hessian(at)) + dense(free.rows_hessian(at, weights))]

    value = Python("f", [size], [full(1, 1)], lambda at: [free.value(at)])
    bodies = Python("g", [size], [full(rows, 1)], lambda at: [free.rows(at)])
    derivatives = {
        # Ipopt reads only the second result here, so the first costs no counted evaluation.
        "grad_f": Python("df", [size, 0], [full(1, 1), full(size, 1)], lambda at, _: [0, free.gradient(at)]),
        "jac_g": Python(
            "dg",
            [size, 0],
            [full(rows, 1), full(rows, size)],
            lambda at, _: [free.rows(at), free.jacobian(at)],
        ),
        "hess_lag": Python("h", [size, 0, 1, rows], [casadi.Sparsity.upper(size)], hessian),
    }
    symbol = casadi.MX.sym("x", size)
    # By default it eases every limit by a relative 1e-8, which on large rows would fail our test of 1e-6.
    settings = {"print_level": 0, "sb": "yes", "bound_relax_factor": 0.0}
    quiet = {"print_time": False, "show_eval_warnings": False, "ipopt": settings}
    solver = casadi.nlpsol(
        "solver",
        "ipopt",
        {"x": symbol, "f": value(symbol), "g": bodies(symbol)},
        {"no_nlp_grad": True, "calc_lam_p": False, **derivatives, **quiet},
    )
    limits = problem.constraints
    found = solver(x0=x, lbx=problem.lower, ubx=problem.upper, lbg=limits.lower, ubg=limits.upper)
    return Claim(np.array(found["x"]).ravel(), bool(solver.stats()["success"]))
