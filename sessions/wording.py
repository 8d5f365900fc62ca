"""Numbers, results and iterates as plain text, for every front end."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from sessions.dust import ROUNDING, swept, swept_sensitivity
from sessions.events import Question, Row, Solved, Table
from solvers.core.words import counted as counted

if TYPE_CHECKING:
    from solvers.core.result import Result

# Control characters, marks that reorder or break a line, and surrogates, which no encoding can write.
_HARMFUL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")

_HEADLINES = {
    "optimal": "Optimal",
    "local_optimum": "Local optimum",
    "feasible": "Feasible, not confirmed best",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "not_found": "No feasible point found",
}

# The result has no other sign that a model is only equations.
_NO_OBJECTIVE = "This is a solution"
_LONGEST_METHOD = 14

ROWS_SHOWN = 30
ROW_HEADER = f"{'iter':>6}  {'method':<10} {'objective':>15} {'violation':>9} {'evals':>7}  step"


def printable(text: str) -> str:
    """Spells out what a terminal would obey. Line breaks stay."""
    return _HARMFUL.sub(lambda found: " " if found[0] == "\t" else ascii(found[0])[1:-1], text)


def one_line(text: str, longest: int = 200) -> str:
    line = printable(text[: longest + 1].replace("\n", " "))
    return line if len(line) <= longest else f"{line[: longest - 3]}..."


def abridged(text: str, most: int = 12) -> str:
    """A pasted text, cut to what is worth showing again."""
    lines = text.split("\n")
    more = [f"... and {counted(len(lines) - most, 'more line')}"] * (len(lines) > most)
    return "\n".join([one_line(line, 1000) for line in lines[:most]] + more)


def number(value: float | None, digits: int = 9) -> str:
    return "-" if value is None or math.isnan(value) else f"{value + 0.0:.{digits}g}"


def listed(names: Sequence[str], last: str = "and", most: int = 6) -> str:
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} {last} {len(names) - most + 1:,} more"
    return f"{', '.join(names[:-1])} {last} {names[-1]}" if len(names) > 1 else "".join(names)


def point_text(values: Iterable[tuple[str, float]], most: int = 4) -> str:
    parts = [f"{name} = {number(value, 6)}" for name, value in islice(values, most + 1)]
    return ", ".join(parts[:most] + ["..."] * (len(parts) > most))


def row_text(row: Row) -> str:
    """A line of the log, to go under `ROW_HEADER`."""
    method = logged_name(row.method)
    # A long name borrows the room that the objective does not need, so that the columns stay in line.
    objective = number(row.objective).rjust(25 - len(method))
    violation = number(0.0 if row.violation < ROUNDING else row.violation, 2)
    figures = f"{objective} {violation:>9} {row.evaluations:>7}"
    return one_line(f"{row.iteration:>6}  {method} {figures}  {row.action}").rstrip()


def logged_name(method: str) -> str:
    return method if len(method) <= _LONGEST_METHOD else f"{method[: _LONGEST_METHOD - 1]}."


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def question_hint(question: Question) -> str:
    """The line under a question."""
    return f"{question.reason}  [Enter: {question.suggestion}]" if question.suggestion else question.reason


def table(
    title: str, headers: Sequence[str], rows: Iterable[Sequence[str]], limit: int | None = None
) -> Table:
    remaining = iter(rows)
    shown = tuple(tuple(one_line(cell, 400) for cell in row) for row in islice(remaining, limit))
    more = sum(1 for _ in remaining)
    footer = f"... and {more:,} more; /export gives them all." if more else ""
    return Table(one_line(title), tuple(map(one_line, headers)), shown, footer)


def table_text(shown: Table) -> str:
    lines = [shown.headers, *shown.rows]
    widths = [max(_width(line[column]) for line in lines) for column in range(len(shown.headers))]
    body = [
        "  "
        + "  ".join(cell + " " * (width - _width(cell)) for cell, width in zip(line, widths, strict=True))
        for line in lines
    ]
    return "\n".join(line.rstrip() for line in (shown.title, *body, shown.footer) if line)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide - sum(unicodedata.combining(letter) > 0 for letter in text)


def solved(data: Mapping[str, Any], limit: int | None = ROWS_SHOWN) -> Solved:
    """The event for a result as `Result.to_dict` gives it."""
    headline = one_line(_headline(data))
    return Solved(data["status"], headline, printable(data["message"]), result_tables(data, limit), data)


def _headline(data: Mapping[str, Any]) -> str:
    verdict = _HEADLINES.get(data["status"], data["status"])
    if data["objective"] is None or data["status"] == "unbounded":
        return str(verdict)
    if data["message"].startswith(_NO_OBJECTIVE):
        return "Solved: every constraint is met"
    goals = data.get("goals") or {}
    # A model of goals alone has an objective of 0, which tells nothing.
    values = data.get("objectives") or (
        {} if goals and not data["objective"] else {"objective": data["objective"]}
    )
    parts = [f"{name} {number(value)}" for name, value in islice(values.items(), 3)]
    if goals:
        missed = [name for name, goal in goals.items() if not goal["met"]]
        parts += [f"{listed(missed, most=3)} missed" if missed else "every goal met"]
    return f"{verdict}: {', '.join(parts)}"


def effort_text(data: Mapping[str, Any]) -> str:
    methods = list(dict.fromkeys(stage["method"] for stage in data["stages"]))
    counts = counted(data["iterations"], "iteration"), counted(data["evaluations"]["objective"], "evaluation")
    return one_line(f"{listed(methods)}: {', '.join(counts)}, {data['seconds'] or 0:.2f} s")


def result_tables(result: Result | Mapping[str, Any], limit: int | None = None) -> tuple[Table, ...]:
    """The parts of a result that apply, each with at most `limit` rows."""
    data = result if isinstance(result, Mapping) else result.to_dict()
    tables = [table(*part, limit) for part in _parts(swept(data))]
    return (*_filled(tables), *sensitivity_tables(data, limit))


def _filled(tables: Iterable[Table]) -> Iterator[Table]:
    """Without the tables and the columns that have nothing in them."""
    for one in (one for one in tables if one.rows):
        kept = [at for at in range(len(one.headers)) if not at or any(row[at] != "-" for row in one.rows)]
        headers, *rows = (tuple(line[at] for at in kept) for line in (one.headers, *one.rows))
        yield Table(one.title, headers, tuple(rows), one.footer)


def _parts(data: Mapping[str, Any]) -> Iterator[tuple[str, Sequence[str], Iterable[Sequence[str]]]]:
    title = "Variables" if data["objective"] is not None else "Variables, at the nearest point found"
    yield title, ("variable", "value"), _named(data["x"])
    yield (
        "Constraints",
        ("constraint", "slack", "dual"),
        ((name, *_figures(row, "slack", "dual")) for name, row in data["constraints"].items()),
    )
    yield "Objectives", ("objective", "value"), _named(data.get("objectives") or {})
    yield (
        "Goals",
        ("goal", "met", "shortfall", "excess", "priority", "weight"),
        (
            (
                name,
                "yes" if goal["met"] else "no",
                *_figures(goal, "shortfall", "excess", "priority", "weight"),
            )
            for name, goal in (data.get("goals") or {}).items()
        ),
    )
    yield "Conflict", ("these cannot all hold",), ((name,) for name in (data.get("conflict") or ()))
    yield "Direction without limit", ("variable", "change"), _named(data.get("direction") or {})
    if len(minima := (data.get("minima") or ())) > 1:
        yield (
            "Distinct optima found",
            ("objective", "reached", "at"),
            (
                (
                    number(one["objective"]),
                    counted(one["times_reached"], "time"),
                    point_text(one["x"].items()),
                )
                for one in minima
            ),
        )
    if curve := data.get("tradeoff"):
        names = list(curve[0]["objectives"])
        rows = ((*_figures(one["objectives"], *names), point_text(one["x"].items())) for one in curve)
        yield "Trade-off", (*names, "at"), rows


def sensitivity_tables(data: Mapping[str, Any], limit: int | None = None) -> tuple[Table, ...]:
    if not (found := data.get("sensitivity")):
        return ()
    found = swept_sensitivity(found)
    prices, costs = found["constraints"], found["variables"]
    sentences = [entry["sentence"] for entry in (*prices.values(), *costs.values())]
    tables = (
        table(
            "Shadow prices",
            ("constraint", "price", "right side", "from", "to"),
            ((name, *_figures(one, "dual", "rhs"), *_range(one)) for name, one in prices.items()),
            limit,
        ),
        table(
            "Reduced costs",
            ("variable", "reduced cost", "cost", "from", "to"),
            ((name, *_figures(one, "reduced_cost", "cost"), *_range(one)) for name, one in costs.items()),
            limit,
        ),
        table(
            "In words", ("what it means",), ((text,) for text in found["notes"] + sentences if text), limit
        ),
    )
    return tuple(_filled(tables))


def _named(values: Mapping[str, float | None]) -> Iterator[tuple[str, str]]:
    return ((name, number(value)) for name, value in values.items())


def _figures(entry: Mapping[str, Any], *keys: str) -> Iterator[str]:
    return (number(entry.get(key), 6) for key in keys)


def _range(entry: Mapping[str, Any]) -> list[str]:
    if entry.get("range") is None:
        return ["-", "-"]
    low, high = entry["range"]
    return ["no limit" if end is None else number(end, 6) for end in (low, high)]


def changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> Table:
    """What differs between two results, to the digits shown."""
    pairs = [("verdict", *(result["status"].replace("_", " ") for result in (before, after)))]
    pairs += [("objective", number(before["objective"], 7), number(after["objective"], 7))]
    names = {**before["x"], **after["x"]} if before["x"] and after["x"] else {}
    pairs += [(name, *(_settled(result["x"].get(name)) for result in (before, after))) for name in names]
    changed = [pair for pair in pairs if pair[1] != pair[2]]
    title = "What changed" if changed else "The answer has not changed"
    return table(title, ("", "before", "now"), changed or pairs[:2], ROWS_SHOWN)


def _settled(value: float | None) -> str:
    return number(None if value is None else round(value, 9), 6)
