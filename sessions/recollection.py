"""What a session's records add up to: for the player as it goes, and for carrying on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from sessions.events import Row
from sessions.records import Record, known, sample_of
from sessions.trace import Sample, Trace
from sessions.wording import one_line


@dataclass(frozen=True)
class Stored:
    """A model's record with the tables that were in force, and the answers."""

    model: Record | None = None
    tables: Mapping[str, str] = field(default_factory=dict)
    answers: Mapping[str, str] = field(default_factory=dict)


@dataclass
class RecordedRun:
    stored: Stored
    trace: Trace
    script: list[Record]
    """Its records without the iterates, beginning with the `run`."""
    last_row: Row | None = None
    """The last iterate recorded since the last place."""

    def last(self, *kinds: str) -> Record:
        return next(record for record in reversed(self.script) if record["type"] in kinds)

    @property
    def place(self) -> Record:
        place: Record = self.last("run", "switch", "progress", "pause", "stop", "end")["at"]
        return place

    @property
    def has_ended(self) -> bool:
        return self.last("run", "switch", "stop", "end")["type"] in ("stop", "end")

    @property
    def result(self) -> Record | None:
        result: Record | None = self.last("run", "switch", "result").get("result") if self.has_ended else None
        return result


class Recollection:
    def __init__(self) -> None:
        self.stored = Stored()
        self.earlier: list[Stored] = []
        """What `/back` would return to."""
        self.settings: Record | None = None
        self.runs: dict[int, RecordedRun] = {}
        self.in_hand: RecordedRun | None = None
        self.compared: list[RecordedRun] = []
        self._tables: dict[str, str] = {}
        self._queued: list[str] = []
        self._unfinished: list[str] = []
        self._is_remembered = False

    @property
    def lines_left(self) -> list[str]:
        """Those that were entered, but not dealt with before the session was killed."""
        return self._unfinished + self._queued

    def take(self, record: Record) -> None:
        kind = record["type"]
        if kind != "queued":
            self._unfinished = []
        match kind:
            case "queued":
                self._queued.append(record["text"])
            case "line":
                if self._queued and self._queued[0].lstrip("\ufeff").strip() in ("", record["text"]):
                    del self._queued[0]
                self._unfinished, self._is_remembered = [record["text"]] * bool(record["text"]), False
            case "back":
                self.earlier, self._is_remembered = self.earlier[:-1], True
                self.in_hand, self.compared = None, []
            case "data":
                self._tables[record["path"]] = record["text"]
            case "new":
                self._change(Stored())
                self.in_hand, self.compared = None, []
            case "model":
                tables = {path: self._tables[path] for path in record["tables"] if path in self._tables}
                self._change(Stored(record, tables, self.stored.answers))
                self.in_hand, self.compared = None, []
            case "answer":
                answers = {**self.stored.answers, record["question"]: record.get("value")}
                given = {question: value for question, value in answers.items() if value is not None}
                self._change(Stored(self.stored.model, self.stored.tables, given))
            case "settings":
                if record["method"] != (self.settings or {"method": "auto"})["method"]:
                    self.compared = []
                self.settings = record
            case "run":
                self._begin(record)
            case (
                "iterates"
                | "switch"
                | "progress"
                | "pause"
                | "stop"
                | "end"
                | "result"
                | "sensitivity"
                | "adopt"
            ):
                if run := self.runs.get(record["run"]):
                    self._follow(run, record)

    def _change(self, stored: Stored) -> None:
        if not self._is_remembered:
            self.earlier.append(self.stored)
        self.stored, self._is_remembered = stored, True

    def _begin(self, record: Record) -> None:
        trace = Trace(one_line(record["method"]), -1 if record["sign"] == -1 else 1, [])
        run = self.runs[record["run"]] = RecordedRun(self.stored, trace, [record])
        trace.add(_best_of(run))
        trace.settle(*_best_of(run))
        if record.get("comparison") is None:
            self.in_hand, self.compared = run, []
            return
        is_first = record["comparison"] == record["run"]
        self.in_hand, self.compared = None, [*([] if is_first else self.compared), run]

    def _follow(self, run: RecordedRun, record: Record) -> None:
        match record["type"]:
            case "iterates":
                for sample in map(sample_of, record["rows"]):
                    run.trace.add(sample)
                    run.last_row = sample.row
            case "adopt":
                self.in_hand, self.compared = run, []
            case "result" | "sensitivity":
                run.script.append(record)
            case kind:
                if kind == "switch" and record["method"] != run.last("run", "switch")["method"]:
                    run.trace.switches.append(record["at"]["iteration"])
                run.script.append(record)
                run.last_row = None
                run.trace.settle(*_best_of(run))


def _best_of(run: RecordedRun) -> Sample:
    place, method = run.place, one_line(run.last("run", "switch")["method"])
    figures = known(place["objective"]), known(place["violation"]), place["evaluations"]["objective"]
    return Sample(
        Row(place["iteration"], method, *figures, ""), [known(value, math.nan) for value in place["x"]]
    )
