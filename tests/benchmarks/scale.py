"""Large models: the time from text to the first iterate, the whole solve, and growth at ten times the size.

python -m tests.benchmarks.scale [--only NAME] [--no-solve]
"""

import argparse
import compileall
import json
import resource
import statistics
import subprocess
import sys
import time
from importlib import import_module

import numpy as np

import solvers
from solvers.model.loading import build_model
from solvers.model.model import Source
from solvers.solving import begin


def rosenbrock(variables):
    return Source(
        f"let n = {variables}\n"
        "minimize sum(100*(x[2i] - x[2i-1]^2)^2 + (1 - x[2i-1])^2 for i in 1..n/2)\n"
        "start x[2i-1] = -1.2, x[2i] = 1 for i in 1..n/2"
    )


START = "\nstart a = 1, k = 1, c = 0"
FIT_TO_MEMBERS = "minimize sum((a*exp(-k*t[i]) + c - y[i])^2 for i in 1..len(t))" + START


def measurements(rows):
    t = np.linspace(0, 10, rows)
    y = 2.5 * np.exp(-0.7 * t) + 0.4 + np.random.default_rng(0).normal(0, 0.05, rows)
    return [[f"{number:.6f}" for number in column] for column in (t, y)]


def fit(rows):
    table = "t,y\n" + "".join(f"{t},{y}\n" for t, y in zip(*measurements(rows), strict=True))
    text = 'data d = "d.csv"\nminimize sum((a*exp(-k*r.t) + c - r.y)^2 for r in d)' + START
    return Source(text, tables={"d.csv": table})


def fit_lists(rows):
    t, y = map(", ".join, measurements(rows))
    return Source(f"let t = [{t}]\nlet y = [{y}]\n{FIT_TO_MEMBERS}")


def fit_families(rows):
    return Source(
        f"let t[i] = 10i/{rows} for i in 1..{rows}\n"
        f"let y[i] = 2.5exp(-0.7t[i]) + 0.4 + 0.05sin(1000i) for i in 1..{rows}\n{FIT_TO_MEMBERS}"
    )


def typed(terms):
    random, size = np.random.default_rng(0), terms // 5

    def total(columns):
        return " + ".join(f"{random.integers(1, 99) / 8}*x{column}" for column in columns)

    rows = [f"r{row}: {total(random.integers(0, size, 10))} >= 5" for row in range(terms * 2 // 25)]
    bounds = [f"0 <= x{column} <= 9" for column in range(size)]
    return Source("\n".join([f"minimize {total(range(size))}", *rows, *bounds]))


def transport(variables):
    markets = 500
    plants = variables // markets
    costs = np.random.default_rng(0).integers(1, 100, (plants, markets))
    lines = [f"plant,{','.join(f'm{market}' for market in range(markets))}"]
    lines += [f"p{plant},{','.join(map(str, row))}" for plant, row in enumerate(costs)]
    text = (
        'data cost = "cost.csv"\n'
        "minimize sum(cost[p, m]*ship[p, m] for p in cost for m in columns(cost))\n"
        f"supply: sum(ship[p, m] for m in columns(cost)) <= {2 * markets} for p in cost\n"
        f"demand: sum(ship[p, m] for p in cost) >= {plants} for m in columns(cost)\n"
        "ship[p, m] >= 0 for p in cost for m in columns(cost)"
    )
    return Source(text, tables={"cost.csv": "\n".join(lines)})


# The model, its size, and whether it is timed to the first iterate or only built.
CASES = {
    "rosenbrock": (rosenbrock, 10_000, True),
    "fit": (fit, 100_000, True),
    "fit-lists": (fit_lists, 100_000, True),
    "fit-families": (fit_families, 100_000, True),
    "typed": (typed, 5_000, False),
    "transport": (transport, 100_000, False),
}


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def to_first_iterate(source, iterates):
    began = time.process_time()
    model = build_model(source)
    if iterates:
        run = begin(model.problem)
        run.step()
        run.close()
    return model, time.process_time() - began


def measure(name, size, solves):
    """Runs in a process of its own, so that nothing is loaded or cached beforehand."""
    make, _, iterates = CASES[name]
    source, began = make(size), time.process_time()
    if iterates:
        import_module("sympy")
    importing = time.process_time() - began
    before = peak_megabytes()
    model, first = to_first_iterate(source, iterates)
    del model
    figures = {"import": importing, "first": first, "megabytes": peak_megabytes() - before}
    figures["again"] = statistics.median(to_first_iterate(source, iterates)[1] for _ in range(3))
    if solves:
        model = build_model(source)
        began = time.process_time()
        result = solvers.solve(model)
        figures["solve"] = f"{result.status}, {result.objective:.6g}, {time.process_time() - began:.1f} s"
    return figures


def in_new_process(name, size, solves):
    command = [sys.executable, "-m", "tests.benchmarks.scale", "--only", name, "--size", str(size)]
    done = subprocess.run(command + ["--no-solve"] * (not solves), capture_output=True, text=True, check=True)
    return json.loads(done.stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=CASES)
    parser.add_argument("--no-solve", action="store_true")
    parser.add_argument("--size", type=int, help="measure --only at this size, in this process, as JSON")
    arguments = parser.parse_args()
    if arguments.size:
        print(json.dumps(measure(arguments.only, arguments.size, not arguments.no_solve)))
        return
    # An installed package has its bytecode.
    compileall.compile_dir(solvers.__path__[0], quiet=1)
    print("| model | size | first time | again | memory | importing sympy | auto |")
    print("| --- " * 7 + "|")
    for name in [arguments.only] if arguments.only else CASES:
        size = CASES[name][1]
        small = in_new_process(name, size, not arguments.no_solve and name != "typed")
        units = {"first": "{:.2f} s", "again": "{:.2f} s", "megabytes": "{:.0f} MB"}
        cells = [unit.format(small[key]) for key, unit in units.items()]
        cells.append(f"{small['import']:.2f} s" if CASES[name][2] else "")
        print(f"| {name} | {size:,} | {' | '.join(cells)} | {small.get('solve', '')} |")
        if name.startswith("fit-"):  # These grow as the plain fit does.
            continue
        large = in_new_process(name, 10 * size, False)
        cells = [f"{unit.format(large[key])} ({large[key] / small[key]:.1f}x)" for key, unit in units.items()]
        print(f"| {name} | {10 * size:,} | {' | '.join(cells)} | | |", flush=True)


if __name__ == "__main__":
    main()
