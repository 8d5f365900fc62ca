"""What the program tells the shell."""

SUCCESS, FAILURE, BAD_INPUT = 0, 1, 2


def for_verdict(status: str) -> int:
    return SUCCESS if status in ("optimal", "local_optimum") else FAILURE
