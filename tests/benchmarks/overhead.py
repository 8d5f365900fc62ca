"""Time an evaluation, ours beside SciPy's on one Python function: `python -m tests.benchmarks.overhead`.

Each time is that of a whole call of `minimize`, divided by its calls of the function; ours includes the check
of the answer. It is the least CPU time of many rounds that take turns.
"""

import time

import numpy as np
import scipy.optimize

import solvers

ROUNDS = 30
# Tight enough for SciPy's runs to be about as long as ours, so that both spread their set-up alike.
PAIRS = [
    ("ALSIM", "Nelder-Mead", False, {"xatol": 1e-9, "fatol": 1e-18, "maxfev": 20_000, "maxiter": 20_000}),
    ("VA09A", "BFGS", True, {"gtol": 1e-9}),
    ("VA09A", "BFGS", False, {"gtol": 1e-9}),
]


def function(x):
    valley, offset = x[1:] - x[:-1] ** 2, 1 - x[:-1]
    return 100 * (valley @ valley) + offset @ offset


def gradient(x):
    valley, slopes = x[1:] - x[:-1] ** 2, np.zeros_like(x)
    slopes[:-1] = -400 * x[:-1] * valley - 2 * (1 - x[:-1])
    slopes[1:] += 200 * valley
    return slopes


def microseconds_an_evaluation(minimize, start, **arguments):
    began = time.process_time()
    evaluations = minimize(function, start, **arguments).nfev
    return 1e6 * (time.process_time() - began) / evaluations


def main():
    print("| ours | SciPy's | gradient | variables | ours, µs | SciPy's, µs | ratio |")
    print("| --- | --- | --- | ---: | ---: | ---: | ---: |")
    for name, rival, has_gradient, options in PAIRS:
        for size in (2, 5, 10):
            start, jac = np.resize([-1.2, 1.0], size), gradient if has_gradient else None
            rounds = [
                (
                    microseconds_an_evaluation(solvers.minimize, start, method=name, jac=jac),
                    microseconds_an_evaluation(
                        scipy.optimize.minimize, start, method=rival, jac=jac, options=options
                    ),
                )
                for _ in range(ROUNDS)
            ]
            ours, theirs = np.min(rounds, axis=0)
            given = "given" if has_gradient else "none"
            print(
                f"| {name} | {rival} | {given} | {size} | {ours:.1f} | {theirs:.1f} | {ours / theirs:.2f} |"
            )


if __name__ == "__main__":
    main()
