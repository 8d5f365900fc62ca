"""Short ways to run `auto` in tests."""

import solvers


def model(text):
    return solvers.parse(text.replace("; ", "\n"))


def solved(text, effort="quick", **settings):
    return solvers.solve(model(text), options={"effort": effort}, **settings)


def stages(result):
    return [stage.method for stage in result.stages]
