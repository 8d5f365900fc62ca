"""The conversation from a pipe, and its replay."""

import json
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoop_tui.cli import main
from scoop_tui.plain.pipe import Pipe, lines_of
from sessions.session import Session
from tests.samples import PITFALLS
from tests.scoop_tui.terminal import PROGRAM, environment
from tests.scoop_tui.user import WILDE

SWITCH = ("/open wilde.scoop", "/switch COMPLX", "/step 10", "/switch MAP", "/run", "/save w.jsonl")


def pipe(*lines, file=None):
    return Pipe(Session(file, interactive=False)).run(lines)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(WILDE, "wilde.scoop")
    return tmp_path


def test_a_switch_in_mid_run_replays_without_its_model_file(folder, capsys):
    assert pipe(*SWITCH) == 0
    live = capsys.readouterr().out
    assert "switched to MAP" in live and "Local optimum: objective -23.7222" in live
    (folder / "wilde.scoop").unlink()

    assert main(["replay", "w.jsonl", "--plain"]) == 0
    recounted = capsys.readouterr().out
    assert all(line in recounted for line in live.split("\n") if " COMPLX " in line or "Local" in line)
    assert main(["replay", "w.jsonl", "--check"]) == 0
    assert "agrees" in capsys.readouterr().out
    assert main(["replay", "w.jsonl", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["stages"][0] == {"method": "COMPLX", "iterations": 10}
    assert [path.name for path in folder.iterdir()] == ["w.jsonl"]


def test_check_fails_for_a_record_that_the_run_does_not_bear_out(folder, capsys):
    pipe(*SWITCH)
    saved = folder / "w.jsonl"
    saved.write_text(saved.read_text(encoding="utf-8").replace("-23.72", "-25.72"), encoding="utf-8")
    capsys.readouterr()
    assert main(["replay", "w.jsonl", "--check", "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(-23.7222205)


@pytest.mark.parametrize("name", ["wilde.scoop", "missing.jsonl"])
def test_replay_refuses_what_is_no_session(name, capsys):
    assert main(["replay", name, "--json"]) == 2
    printed = capsys.readouterr()
    assert name in printed.err and not printed.out


def test_what_if_exports_and_replays(folder):
    what_if = ("/run", "/drop floor", "/add v >= 5", "/run", "/export answer.json", "/save s.jsonl")
    assert pipe(f"/open {PITFALLS / 'dual-signs.scoop'}", *what_if) == 0
    assert json.loads((folder / "answer.json").read_text())["objective"] == pytest.approx(25)
    assert main(["replay", "s.jsonl", "--check"]) == 0


@pytest.mark.parametrize(
    ("lines", "status"),
    [
        ((), 0),
        (("min x^^2", "min x^2", "/run"), 0),
        (("min x^2", "/run", "/quit", "/nonsense"), 0),
        (("min x; x >= 2; x <= 1", "/run"), 1),
        (("min x^^2",), 2),
        (("min x^2", "/run", "/export nowhere/answer.csv"), 2),
    ],
)
def test_exit_status(lines, status):
    assert pipe(*lines) == status


def test_a_file_that_cannot_be_opened_is_bad_input(folder, capsys):
    assert pipe("min x^2", "/run", file=folder / "missing.scoop") == 2
    assert "missing.scoop" in capsys.readouterr().out


def test_no_escape_reaches_the_terminal(capsys):
    pipe("min `\x1b[31mred`^2", "/open \x1b]0;title\x07", "/run")
    printed = capsys.readouterr().out
    assert "\x1b" not in printed and "\\x1b]0;title" in printed


def test_the_real_program_reads_shift_jis_and_writes_to_an_ascii_terminal():
    done = subprocess.run(
        PROGRAM,
        input="最大化 3生産量\r\n生産量 <= 4\r\n/run".encode("cp932"),
        env=environment(PYTHONIOENCODING="ascii"),
        capture_output=True,
        timeout=120,
    )
    assert done.returncode == 0
    assert b"Optimal: objective 12" in done.stdout
    assert "生産量".encode("ascii", "backslashreplace") in done.stdout


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    size=st.integers(1, 80),
)
def test_lines_read_the_same_however_they_are_encoded_and_cut(encoding, line_end, size):
    lines = ["最大化 上限 + 生産量", "", "生産量 <= 4", "", "/run"]
    data = line_end.join(lines).encode(encoding)
    assert list(lines_of(data[at : at + size] for at in range(0, len(data), size))) == lines


def test_a_line_is_given_before_more_is_read():
    chunks = iter([b"min caf\xe9^2\n/r", b"un\n"])
    assert next(lines_of(chunks)) == "min café^2"
    assert next(chunks) == b"un\n"
