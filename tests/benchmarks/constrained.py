"""Each constrained program's score on the models of a folder that it accepts.

python -m tests.benchmarks.constrained FOLDER [--methods MAP,PWM] [--models PATTERN] [--seeds N]
"""

import argparse
import statistics
import time
from pathlib import Path

import solvers
from solvers import catalogue
from solvers.core.method import Family
from tests.samples import expected, is_solved

PROGRAMS = [m.name for m in catalogue.METHODS if m.family in (Family.CONSTRAINED, Family.QUADRATIC)]
COLUMNS = ("program", "runs", "reached", "confirmed", "median evaluations", "CPU seconds", "missed")


def has_reached(result, row):
    """The best known value at a feasible point, whatever the verdict."""
    if row["status"] != "optimal":
        return is_solved(result, row)
    close = abs(result.objective - float(row["objective"])) <= float(row["tolerance"])
    return close and result.max_violation <= 1e-6


def score(name, models, rows, arguments):
    settings = {"max_evaluations": arguments.evaluations, "options": dict(arguments.set)}
    accepted = [file for file, model in models.items() if not catalogue.find(name).obstacle(model.problem)]
    began = time.process_time()
    runs = [
        (file, solvers.solve(models[file], name, seed=seed, **settings))
        for file in accepted
        for seed in range(arguments.seeds)
    ]
    seconds = time.process_time() - began
    reached = [result for file, result in runs if has_reached(result, rows[file])]
    missed = dict.fromkeys(Path(file).stem for file, result in runs if not has_reached(result, rows[file]))
    counts = [result.evaluations["objective"] for result in reached]
    confirmed = sum(is_solved(result, rows[file]) for file, result in runs)
    median = f"{statistics.median(counts):,.0f}" if counts else ""
    return name, len(runs), len(reached), confirmed, median, f"{seconds:.1f}", ", ".join(missed)


def print_row(cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="models, with their expected.csv")
    parser.add_argument("--methods", default=",".join(PROGRAMS), help="names, with commas between")
    parser.add_argument("--models", default="*", help="a pattern for the files' names")
    parser.add_argument("--evaluations", type=int, default=20_000, help="of the objective, in each run")
    parser.add_argument("--seeds", type=int, default=1, help="runs on each model")
    parser.add_argument(
        "--set", type=lambda text: text.split("="), action="append", default=[], metavar="OPTION=VALUE"
    )
    arguments = parser.parse_args()
    rows = expected(arguments.folder)
    models = {
        file: solvers.read(arguments.folder / file) for file in rows if Path(file).match(arguments.models)
    }
    print_row(COLUMNS)
    print_row(["---"] * len(COLUMNS))
    for name in arguments.methods.split(","):
        print_row(score(name, models, rows, arguments))


if __name__ == "__main__":
    main()
