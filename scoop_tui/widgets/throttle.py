"""How often to redraw. A search at full speed shares the interpreter with the screen, so it gets fewer."""

import time
from dataclasses import dataclass

_FULL_SPEED_ITERATES_A_SECOND = 200


@dataclass
class Throttle:
    paced_seconds: float
    full_speed_seconds: float
    _last_time: float = 0.0
    _last_iterations: int = 0

    def allows(self, iterations: int) -> bool:
        """Whether a drawing is due, which it then takes as done."""
        rested = time.monotonic() - self._last_time
        is_fast = iterations - self._last_iterations > _FULL_SPEED_ITERATES_A_SECOND * rested
        if rested < (self.full_speed_seconds if is_fast else self.paced_seconds):
            return False
        self._last_time, self._last_iterations = time.monotonic(), iterations
        return True
