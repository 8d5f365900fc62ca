"""The report's 16 programs for problems with no constraints but bounds, for methods that run one inside."""

from solvers.core.errors import InputError
from solvers.core.method import Method
from solvers.core.options import plain_name
from solvers.methods import descent, direct

METHODS: tuple[Method, ...] = (*direct.METHODS, *descent.METHODS)


def find(name: str) -> Method:
    for method in METHODS:
        if plain_name(name) in map(plain_name, (method.name, *method.aliases)):
            return method
    names = ", ".join(method.name for method in METHODS)
    raise InputError(f"There is no unconstrained program '{name}'. They are {names}.")
