"""Methods that direct other methods: the flowchart, `auto`, goals and priorities, whole numbers."""

from solvers.core.method import Method
from solvers.strategy import auto, goalp, multp, two_stage

METHODS: tuple[Method, ...] = (auto.METHOD, two_stage.METHOD, goalp.METHOD, multp.METHOD)
