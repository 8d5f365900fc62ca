from dataclasses import dataclass

import pytest

from solvers.core.errors import InputError
from solvers.core.options import configure, option


@dataclass(frozen=True)
class Options:
    shrink: float = option(0.5, "", above=0, below=1)
    points: int = option(5, "", at_least=2)
    line_search: str = option("golden", "", choices=("golden", "cubic"))
    accelerate: bool = option(True, "")


def test_options_are_read_from_text_in_any_spelling():
    given = {"Shrink": "0.25", "points": "1e3", "line-search": "CUBIC", "accelerate": "no"}
    assert configure(Options, given, "M") == Options(0.25, 1000, "cubic", False)


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ({"shrink": 1}, "a number above 0 and below 1"),
        ({"shrink": "nan"}, "a number above 0"),
        ({"points": 2.5}, "a whole number at least 2"),
        ({"line_search": "exact"}, "one of golden, cubic"),
        ({"accelerate": "perhaps"}, "yes or no"),
        ({"speed": 1}, "M has no option 'speed'. Its options are shrink, points"),
    ],
)
def test_a_bad_option_says_what_would_do(given, advice):
    with pytest.raises(InputError, match=advice):
        configure(Options, given, "M")
