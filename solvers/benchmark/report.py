"""The report's test problems, its start points, and the figures that it printed."""

import csv
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache
from importlib.resources import files

import numpy as np

from solvers.core.problem import Problem
from solvers.model.loading import parse

_EXTENDED = "extended-rosenbrock"
_EXTENDED_SIZES = (4, 8, 10, 20)


class Part(StrEnum):
    STARTS = "unconstrained"
    """Eight functions from the ten starts of Table 12."""
    SIZES = _EXTENDED
    """Table 25."""
    CONSTRAINED = "constrained"
    """Tables 7 and 8."""


@dataclass(frozen=True)
class Case:
    part: Part
    name: str
    minimum: float
    run: int = 1
    start: tuple[float, ...] = ()
    """Empty where the model's own start is used."""

    def problem(self) -> Problem:
        problem = _problem(self.name)
        return replace(problem, start=np.array(self.start)) if self.start else problem


def cases() -> list[Case]:
    minima = {row["file"].removesuffix(".scoop"): float(row["objective"]) for row in _rows("expected")}
    starts = [
        Case(
            Part.STARTS,
            name := row["function"],
            minima[name],
            int(row["run"]),
            tuple(map(float, row["start"].split())),
        )
        for row in _rows("starts")
    ]
    sizes = [Case(Part.SIZES, f"{_EXTENDED}-{size}", minima[_EXTENDED]) for size in _EXTENDED_SIZES]
    constrained = [Case(Part.CONSTRAINED, name, minima[name]) for name in printed("evaluations")["MAP"]]
    return [*starts, *sizes, *constrained]


@cache
def printed(figure: str) -> dict[str, dict[str, float]]:
    """The `stability`, `efficiency` or `evaluations` of 1979, by program and problem, where there is one."""
    return {
        row["program"]: {name: float(cell) for name, cell in row.items() if cell and name != "program"}
        for row in _rows(figure)
    }


def programs(part: Part) -> list[str]:
    """Those that the report compared, in its order."""
    return list(printed("evaluations" if part is Part.CONSTRAINED else "stability"))


@cache
def _problem(name: str) -> Problem:
    if not name.startswith(_EXTENDED):
        return parse(_text(f"{name}.scoop")).problem
    size = name.removeprefix(f"{_EXTENDED}-")
    return parse(_text(f"{_EXTENDED}.scoop").replace("let m = 20", f"let m = {size}")).problem


def _rows(table: str) -> list[dict[str, str]]:
    return list(csv.DictReader(_text(f"{table}.csv").splitlines()))


def _text(file: str) -> str:
    return (files("solvers.benchmark") / "problems" / file).read_text(encoding="utf-8")
