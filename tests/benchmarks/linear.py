"""Runs the linear programs beside HiGHS on a folder that has an expected.csv, then `auto` on a large model.

python -m tests.benchmarks.linear FOLDER [--methods LPM DUAL ...] [--size N]
"""

import argparse
import statistics
import threading
import time
from collections import Counter
from pathlib import Path

import numpy as np
import scipy.sparse

import solvers
from solvers.analysis.conclusion import conclude
from solvers.methods.linear.program import LinearProgram
from solvers.solving import begin
from tests.samples import expected, is_solved
from tests.solvers.methods.linear.programs import load_highs, problem_of, solved

REPEATS = 3


def processor_seconds(action):
    began = time.process_time()
    outcome = action()
    return time.process_time() - began, outcome


def search(problem, method):
    run = begin(problem, method)
    while run.step() is not None:
        pass
    return run


def compare_on(folder, methods):
    """HiGHS is timed on `run` alone, with the model loaded; ours from the first step to the last."""
    rows, seconds, right, iterations, searching = expected(folder), Counter(), Counter(), Counter(), Counter()
    for file, row in rows.items():
        problem = solvers.read(folder / file).problem
        seconds["HiGHS"] += processor_seconds(load_highs(LinearProgram.of(problem)).run)[0]
        for method in methods:
            spent, run = processor_seconds(lambda problem=problem, method=method: search(problem, method))
            checking, result = processor_seconds(lambda run=run: conclude(run))
            searching[method] += spent
            seconds[method] += spent + checking
            iterations[method] += result.iterations
            right[method] += is_solved(result, row)
            if not is_solved(result, row):
                print(f"{method} on {file}: {result.message}")
    print(f"HiGHS: {seconds['HiGHS']:.2f} s")
    for method in methods:
        print(
            f"{method}: {right[method]} of {len(rows)} right, {iterations[method]:,} iterates, "
            f"{searching[method] / seconds['HiGHS']:.1f} times HiGHS's time, "
            f"{seconds[method] / seconds['HiGHS']:.1f} with the verdict and any conflict"
        )


def packing_program(height):
    random, width = np.random.default_rng(0), 2 * height
    matrix = scipy.sparse.random_array((height, width), density=6 / height, format="csr", rng=random)
    costs, limits = -random.uniform(1, 2, width), random.uniform(1, 2, height)
    return LinearProgram(costs, matrix, np.full(height, -np.inf), limits, np.zeros(width), np.ones(width))


def seconds_to_stop(problem, after):
    """From the request to the result."""
    run, asked = begin(problem), []
    timer = threading.Timer(after, lambda: (asked.append(time.perf_counter()), run.stop()))
    timer.start()
    while run.step() is not None:
        pass
    timer.cancel()
    if not run.ending.was_cut_short:
        raise SystemExit("The run ended before it could be stopped: give a larger --size.")
    conclude(run)
    return time.perf_counter() - asked[0]


def compare_auto(height):
    program = packing_program(height)
    problem, bare, ours = problem_of(program), [], []
    for _ in range(REPEATS):
        bare.append(processor_seconds(lambda: load_highs(program).run())[0])
        spent, result = processor_seconds(lambda: solved(problem, "auto"))
        ours.append(spent)
    bare, ours = statistics.median(bare), statistics.median(ours)
    print(
        f"{height:,} rows: highspy {bare:.2f} s, auto {ours:.2f} s ({result.status}), ratio {ours / bare:.2f}"
    )
    slowest = max(seconds_to_stop(problem, share * bare) for share in (0.05, 0.3, 0.6))
    print(f"auto stops within {slowest:.2f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--methods", nargs="*", default=["LPM", "DUAL", "DUOPLX"])
    parser.add_argument("--size", type=int, default=1500, help="rows of the generated program")
    arguments = parser.parse_args()
    compare_on(arguments.folder, arguments.methods)
    compare_auto(arguments.size)


if __name__ == "__main__":
    main()
