"""The commands that steer a run."""

import re
from dataclasses import replace

from sessions import wording
from sessions.attempt import LIMITS_REACHED, Attempt
from sessions.comparison import Comparison, budget
from sessions.desk import Desk
from sessions.driver import Driver
from sessions.events import Mark, Tone
from sessions.interview import Interview
from solvers import catalogue
from solvers.core.errors import InputError
from solvers.core.meter import STOPPED
from solvers.core.method import Method
from solvers.core.options import Option
from solvers.core.run import Limits

_STEPS = Option("The number of steps", 1, "", at_least=1)
# It solves as another method does, and then only adds to the result.
_NOT_COMPARED = "SENSE"


class Steering:
    def __init__(self, desk: Desk, driver: Driver, interview: Interview) -> None:
        self._desk, self._driver, self._interview, self._say = desk, driver, interview, desk.voice.say

    def run(self, argument: str = "") -> None:
        if argument.casefold() not in ("", "full"):
            raise InputError("/run takes nothing, or the word full. /switch METHOD chooses the method.")
        self._get_ready()
        self._driver.go(full_speed=bool(argument))

    def step(self, argument: str) -> None:
        steps = int(_STEPS.convert(argument or 1))
        self._get_ready()
        self._driver.go(steps)

    def pause(self, _: str) -> None:
        if not self._driver.is_running:
            self._say("Nothing is running.", Tone.NOTE)
            return
        self._driver.pause()
        self._say("Paused. /run carries on; /step, /switch and /stop work too.", Tone.NOTE)

    def stop(self, _: str) -> None:
        if self._driver.is_under_way:
            self._driver.stop()
        else:
            self._say("Nothing is running.", Tone.NOTE)

    def switch(self, name: str) -> None:
        driver, method = self._driver, self._fitting(name)
        self._interview.accept_suggestions(method.name)
        self._desk.configure(replace(self._desk.settings, method=method.name))
        if driver.comparison and (entry := driver.comparison.entry(method.name)):
            self._adopt(entry)
        elif attempt := driver.attempt:
            driver.switch(attempt, self._desk.settings.leg())
            self._desk.voice.show(Mark(f"switched to {method.name} at {driver.whereabouts(attempt)}"))
            if not driver.is_running:
                self._say(f"{method.name} will go on from the best point so far. /run carries on.", Tone.NOTE)
        else:
            driver.leave()
            self._say(f"{method.name} will solve it. /run begins; /step takes one step.", Tone.NOTE)

    def set(self, argument: str) -> None:
        desk = self._desk
        if not argument:
            desk.voice.show(
                wording.table("Settings", ("option", "value", "what it does"), desk.settings.rows())
            )
            return
        parts = re.fullmatch(r"([^=]+?)\s*=\s*(.+)|(\S+)\s+(.+)", argument, re.DOTALL)
        if parts is None:
            raise InputError(
                f"Give a value too: /set {argument} VALUE. /set alone lists the values in force."
            )
        settings, words = desk.settings.changed(*filter(None, parts.groups()))
        is_seed_new = settings.seed != desk.settings.seed
        desk.configure(settings)
        attempt = None if self._driver.comparison else self._driver.active
        if attempt and attempt.leg != settings.leg():
            self._driver.switch(attempt, settings.leg())
            words += f", and {settings.method} goes on with it from the best point so far"
        self._say(f"Now {words}{', from the next run on' * bool(attempt and is_seed_new)}.", Tone.NOTE)

    def compare(self, argument: str) -> None:
        desk, driver = self._desk, self._driver
        self._desk.require_model()
        methods = [self._fitting(name) for name in _names(argument)]
        methods = methods or [method for method in desk.fitting if method.name != _NOT_COMPARED]
        self._interview.accept_suggestions()
        limits = budget(desk.settings.limits)
        names = list(dict.fromkeys(method.name for method in methods))
        driver.leave()
        driver.comparison = Comparison([replace(desk.settings.leg(name), limits=limits) for name in names])
        most = (
            f"{limits.evaluations:,} evaluations, {limits.iterations:,} iterations and {limits.seconds:g} s"
        )
        self._say(
            f"Comparing {wording.listed(names)} from the same start, each with at most {most}.", Tone.NOTE
        )
        driver.go()

    def sensitivity(self, _: str) -> None:
        desk, driver = self._desk, self._driver
        self._desk.require_model()
        attempt = driver.attempt
        if attempt is None or attempt.result is None:
            desk.answer({"sensitivity": "yes"})
            if attempt is None:
                driver.leave()
                self.run()
            else:
                self._say("The sensitivity will come with the result.", Tone.NOTE)
            return
        result, was_stopped = driver.judge(attempt, sensitivity=True)
        if was_stopped or "sensitivity" not in result:
            reasons = [text for text in result.get("warnings", ()) if text not in attempt.model.warnings]
            self._say(" ".join(reasons) or "There is no sensitivity to show.", Tone.WARNING)
            return
        attempt.result = {**attempt.result, "sensitivity": result["sensitivity"]}
        attempt.add({"type": "sensitivity", "run": attempt.number, "sensitivity": result["sensitivity"]})
        tables = wording.sensitivity_tables(result, wording.ROWS_SHOWN)
        for table in tables:
            desk.board.post(table)
        if not tables:
            self._say("The model has no constraint to price.", Tone.NOTE)

    def _fitting(self, name: str) -> Method:
        method = catalogue.find(name)
        catalogue.require_fit(method, self._desk.require_model().problem)
        return method

    def _get_ready(self) -> None:
        """A run that was stopped, or whose limit has been moved, carries on; otherwise a new one begins."""
        self._interview.accept_suggestions()
        driver, leg = self._driver, self._desk.settings.leg()
        if driver.is_under_way:
            return
        attempt = driver.attempt
        if attempt and (attempt.reason == STOPPED or _is_limit_moved(attempt, leg.limits)):
            driver.switch(attempt, leg)
            self._desk.voice.show(Mark(f"{leg.method.name} carries on from {driver.whereabouts(attempt)}"))
        else:
            driver.begin(leg)

    def _adopt(self, entry: Attempt) -> None:
        driver, leg = self._driver, self._desk.settings.leg()
        driver.leave()
        driver.attempt = entry
        entry.add({"type": "adopt", "run": entry.number})
        if entry.result is None or entry.reason == STOPPED or _is_limit_moved(entry, leg.limits):
            driver.switch(entry, leg)
            self._say(f"{leg.method.name} will go on from where it came to. /run carries on.", Tone.NOTE)
        else:
            driver.conclude(entry)


def _is_limit_moved(attempt: Attempt, limits: Limits) -> bool:
    return attempt.reason in LIMITS_REACHED and attempt.leg.limits != limits


def _names(argument: str) -> list[str]:
    """Split at commas, or else at spaces, unless the whole is one name, as `va 09 a` is."""
    if "," in argument:
        return [name.strip() for name in argument.split(",") if name.strip()]
    try:
        return [catalogue.find(argument).name]
    except InputError:
        return argument.split()
