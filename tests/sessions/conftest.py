import pytest

from tests.sessions.talk import Talk


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def begin():
    """Opens sessions, and closes them after the test."""
    talks = []

    def opened(*arguments, **keywords):
        talks.append(Talk(*arguments, **keywords))
        return talks[-1]

    yield opened
    for talk in talks:
        talk.close()


@pytest.fixture
def talk(begin):
    """A session as a pipe has it."""
    return begin()


@pytest.fixture
def live(begin):
    """A session as the app has it."""
    return begin(interactive=True)
