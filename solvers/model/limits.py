"""How large a model may be. Each limit is far above real use, and refuses before memory runs out."""

from solvers.model.faults import Fault

CHARACTERS = 50_000_000
SYMBOLS = 3_000_000
NESTING = 100
LOOP_STEPS = 5_000_000
VARIABLES = 2_000_000
TERMS = 20_000_000
"""In one formula, with its loops written out."""
TOTAL_TERMS = 50_000_000
"""Over every step of expanding the model."""
RECURRENCE_STEPS = 20_000
"""Members of lets that refer to themselves, which are worked out one by one."""


def require(size: float, limit: int, what: str, at: int | None = None) -> None:
    if size > limit:
        raise Fault(f"The model is too large: it has more than {limit:,} {what}. Make it smaller.", at)
