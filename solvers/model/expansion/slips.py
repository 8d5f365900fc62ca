"""Warns of names that are probably not what was meant."""

import re
from collections.abc import Collection

from solvers.model.expansion.survey import Survey
from solvers.model.expansion.variables import PLAIN, Variables
from solvers.model.faults import Notes
from solvers.model.syntax import tree
from solvers.model.syntax.tree import Sentence
from solvers.model.syntax.words import MATH_FUNCTIONS

_LONGEST_PRODUCT = 16
_EXPONENT = re.compile(r"[eE][0-9]*")
_NUMBERED = re.compile(r"(.*?)_?([0-9]{1,9})")


def note_slips(sentences: list[Sentence], survey: Survey, variables: Variables, notes: Notes) -> None:
    families = variables.families
    factors = {"pi", *survey.lets, *(name for name in families if PLAIN in families[name])}
    indexed = families.keys() - factors
    spellings = {_loose(name): name for name in (*survey.lets, *survey.tables)}
    for name, family in families.items():
        uses = survey.uses[name]
        if uses[0].is_quoted:
            continue
        at = uses[0].at
        if (twin := spellings.setdefault(_loose(name), name)) != name:
            kind = "variables" if twin in families else "names"
            notes.add(f"{twin} and {name} are separate {kind}. If they are one, spell them alike.", at)
        if PLAIN not in family:
            continue
        if parts := _as_product(name, factors):
            others, advice = " and ".join(dict.fromkeys(parts)), f"To multiply, write {'*'.join(parts)}."
            notes.add(f"{name} is a variable of its own, apart from {others}. {advice}", at)
        elif len(uses) == 1 and (call := _as_call(name, factors)):
            notes.add(f"{name} is a variable of its own. For the function, write {call}.", at)
        elif (numbered := _NUMBERED.fullmatch(name)) and numbered[1] in indexed:
            notes.add(f"{name} and {numbered[1]}[{numbered[2]}] are separate variables.", at)
        elif name.lower() in ("inf", "infinity"):
            notes.add(f"{name} is a variable. For no limit, leave the bound out.", at)
    _note_exponents(survey, families, notes)
    for sentence in sentences:
        _note_words_after_numbers(sentence, survey, notes)


def _loose(name: str) -> str:
    return name.casefold().replace("_", "")


def _as_product(name: str, factors: set[str]) -> list[str]:
    """Other names that spell this one when run together."""
    splits: dict[int, list[str]] = {0: []}
    for end in range(1, len(name) + 1 if len(name) <= _LONGEST_PRODUCT else 0):
        for start in list(splits):
            if name[start:end] in factors and end - start < len(name):
                splits[end] = [*splits[start], name[start:end]]
                break
    return splits.get(len(name), [])


def _as_call(name: str, factors: set[str]) -> str:
    for function in MATH_FUNCTIONS:
        if name.startswith(function) and name[len(function) :] in factors and name != "cost":
            return f"{function}({name[len(function) :]})"
    return ""


def _note_exponents(survey: Survey, variables: Collection[str], notes: Notes) -> None:
    """2e+3 might have been a sum in a model with a variable e, and 2e3 a product in one with e3."""
    for node in survey.nodes:
        if isinstance(node, tree.Number) and (name := _EXPONENT.search(node.text)) and name[0] in variables:
            advice = f"For the variable {name[0]}, put * before it."
            notes.add(f"{node.text} is read as the number {float(node.text):g}. {advice}", node.at)


def _note_words_after_numbers(sentence: Sentence, survey: Survey, notes: Notes) -> None:
    """A unit, as in `x <= 40 hours`, or a second constraint, as in `x <= 4 y <= 6`."""
    for side in sentence.sides[1:]:
        match side[0]:
            case tree.Product(parts=[tree.Number() as number, tree.Name() as name], operators=[""]):
                if name.at == number.at + len(number.text) or not survey.is_variable(name):
                    continue
                reading = f"{number.text} {name.name} is read as {number.text}*{name.name}."
                if side is not sentence.sides[-1]:
                    notes.add(f"{reading} If another constraint begins there, put ; before it.", name.at)
                elif len(survey.uses[name.name]) == 1:
                    notes.add(f"{reading} If {name.name} is a unit, leave it out.", name.at)
