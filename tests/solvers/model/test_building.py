from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from solvers.model.building import build
from solvers.model.calculus import array_code
from solvers.model.loading import read
from solvers.model.model import Source
from tests.samples import EVERYDAY, PITFALLS, REPORT
from tests.solvers.model.reading import fingerprint, problem_of

SAMPLES = sorted(path for folder in (REPORT, PITFALLS, EVERYDAY) for path in folder.glob("*.scoop"))


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_every_sample_reads_back_from_its_tidy_spelling(path):
    model = read(path)
    tidy = "\n".join(statement.tidy for statement in model.statements)
    assert fingerprint(build(Source(tidy, tables=model.source.tables)).problem) == fingerprint(model.problem)


def test_a_build_can_be_stopped_in_the_middle_of_a_loop():
    calls = []

    def check():
        calls.append(None)
        if len(calls) == 12:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        build(Source("min sum(x[i] for i in 1..1e6)"), check)
    assert "_entered" in [entry.name for entry in stop.traceback]


def test_no_word_or_number_of_the_model_enters_generated_code(monkeypatch):
    sources = []
    monkeypatch.setattr(
        array_code, "compile", lambda text, *rest: sources.append(text) or compile(text, *rest), raising=False
    )
    problem = problem_of('min sum(exp(`import os`*i) for i in 1..99) + 31337*sin(q["hostile"])')
    problem.value(np.zeros(2))
    problem.hessian(np.zeros(2))
    assert len(sources) == 2
    assert not any(word in source for source in sources for word in ("import", "hostile", "31337"))


def test_threads_can_share_a_problem_from_its_first_call():
    text = "min sum((a*exp(-k*i/50) - cos(i))^2 for i in 1..200)"
    shared, points = problem_of(text), np.random.default_rng(0).normal(size=(40, 2))
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(shared.hessian, points))
    np.testing.assert_array_equal(results, list(map(problem_of(text).hessian, points)))
