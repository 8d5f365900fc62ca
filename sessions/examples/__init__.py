"""The examples that ship with the product: the report's problems, and the sessions in this folder."""

import difflib
import re
from pathlib import Path

import solvers
from solvers.core.errors import InputError

_PROBLEMS = Path(solvers.__file__).parent / "benchmark" / "problems"


def example_sessions() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.jsonl"))}


def example_models() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_PROBLEMS.glob("*.scoop"))}


def description(path: Path) -> str:
    """The first sentence of the comment that a model opens with."""
    comment = path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
    return re.split(r"\.(?: |$)", comment)[0]


def find_example(name: str) -> Path:
    """`wilde` finds `c2-wilde`."""
    examples = example_models() | example_sessions()
    examples = {re.sub(r"^c\d-", "", known): path for known, path in examples.items()} | examples
    wanted = "-".join(name.casefold().removesuffix(".scoop").split())
    if wanted in examples:
        return examples[wanted]
    close = difflib.get_close_matches(wanted, examples, n=1)
    advice = f"Did you mean {close[0]}?" if close else "/example lists them."
    raise InputError(f"There is no example '{name}'. {advice}")
