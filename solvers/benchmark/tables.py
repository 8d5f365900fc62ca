"""The report's tables, drawn up again from our own runs, with its figures in brackets."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from solvers.benchmark.report import Part, printed
from solvers.benchmark.trials import NEAR, NEAR_CONSTRAINED, REPORT_LIMIT, Record


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]


class _Grid:
    """One part's records, by program and problem."""

    def __init__(self, records: Sequence[Record]) -> None:
        self.records = records
        self.programs = list(dict.fromkeys(record.trial.method for record in records))
        self.problems = list(dict.fromkeys(record.trial.case.name for record in records))
        self.cells: dict[tuple[str, str], list[Record]] = defaultdict(list)
        for record in records:
            self.cells[record.trial.method, record.trial.case.name].append(record)

    def table(self, title: str, ours: Callable[[str, str], str], figure: str) -> Table:
        def cell(program: str, problem: str) -> str:
            if not self.cells[program, problem]:
                return ""
            return _beside(ours(program, problem), printed(figure).get(program, {}).get(problem))

        header = [problem.replace(f"{Part.SIZES}-", "m = ") for problem in self.problems]
        rows = [
            [program, *(cell(program, problem) for problem in self.problems)] for program in self.programs
        ]
        return Table(title, ["program", *header], rows)

    def efficiency(self, program: str, problem: str) -> float:
        """The mean over the runs that succeeded; 0 if none did."""
        return fmean(
            [record.efficiency for record in self.cells[program, problem] if record.succeeded()] or [0]
        )


def tables(records: Sequence[Record]) -> list[Table]:
    makers = {
        Part.STARTS: (_stability, _relative_efficiency),
        Part.SIZES: (_efficiency_by_size,),
        Part.CONSTRAINED: (_evaluations,),
    }
    grids = {part: _Grid([record for record in records if record.trial.case.part is part]) for part in Part}
    return [make(grid) for part, grid in grids.items() if grid.records for make in makers[part]]


def _stability(grid: _Grid) -> Table:
    limit = grid.records[0].trial.max_evaluations
    table = grid.table(
        f"Stability (Tables 21 to 24): of ten starts, those that came within {NEAR:g} of the minimum "
        f"in {limit:,} evaluations",
        lambda program, problem: str(sum(record.succeeded() for record in grid.cells[program, problem])),
        "stability",
    )
    table.header.extend(["total", f"in {min(limit, REPORT_LIMIT):,}"])
    for row in table.rows:
        row.extend(_totals(grid, row[:1]))
    if len(grid.programs) > 1:
        table.rows.append(["all", *("" for _ in grid.problems), *_totals(grid, grid.programs)])
    return table


def _totals(grid: _Grid, programs: Sequence[str]) -> list[str]:
    records, old = (
        [record for record in grid.records if record.trial.method in programs],
        printed("stability"),
    )
    then = None
    if all(program in old for program in programs):
        then = sum(old[program].get(problem, 0) for program in programs for problem in grid.problems)
    now = sum(record.succeeded() for record in records)
    return [_beside(f"{now:,}", then), f"{sum(record.succeeded(REPORT_LIMIT) for record in records):,}"]


def _relative_efficiency(grid: _Grid) -> Table:
    def relative(program: str, problem: str) -> str:
        own = grid.efficiency(program, problem)
        return f"{own / max(grid.efficiency(other, problem) for other in grid.programs):.2f}" if own else "-"

    title = (
        "Convergence efficiency (Tables 21 to 24): mean C.E. of the successes, as a part of the best shown"
    )
    return grid.table(title, relative, "efficiency")


def _efficiency_by_size(grid: _Grid) -> Table:
    def efficiency(program: str, problem: str) -> str:
        record = grid.cells[program, problem][0]
        return f"{record.efficiency:,.0f}{'' if record.succeeded() else '*'}"

    title = "Extended Rosenbrock (Table 25): C.E. in e-folds a second; * did not reach the minimum"
    return grid.table(title, efficiency, "efficiency")


def _evaluations(grid: _Grid) -> Table:
    def evaluations(program: str, problem: str) -> str:
        record = grid.cells[program, problem][0]
        return f"{record.evaluations:,}{'' if record.succeeded() else '*'}"

    title = (
        "Constrained problems (Tables 7 and 8): evaluations of the objective; "
        f"* did not end feasible and within {NEAR_CONSTRAINED:.2%} of the minimum"
    )
    return grid.table(title, evaluations, "evaluations")


def _beside(ours: str, then: float | None) -> str:
    return ours if then is None else f"{ours} ({then:,g})"
