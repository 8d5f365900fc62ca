import csv
import re

import pytest

from scoop_tui.cli import main


def bench(capsys, *arguments):
    status = main(["bench", *arguments])
    return status, *capsys.readouterr()


def test_tables_go_to_standard_output_and_progress_to_standard_error(capsys):
    status, out, err = bench(capsys, "--method", "MINIM,MAP", "--problem", "wood", "--problem", "c2-wilde")
    assert status == 0
    assert re.search(r"MINIM +10 \(10\)", out)
    assert re.search(r"MAP +\d+ \(8\)", out)
    assert err.endswith("] 21/21 runs\n")


def test_workers_give_the_same_rows_as_one_process(capsys, tmp_path):
    sheet = tmp_path / "runs.csv"
    sheet.write_text("older rows\n" * 500)
    chosen = ("--method", "SPASE", "--problem", "gauss", "--max-evaluations", "200")
    alone = list(csv.DictReader(bench(capsys, *chosen, "--csv")[1].splitlines()))
    assert "Stability" in bench(capsys, *chosen, "--workers", "2", "--csv", str(sheet))[1]
    pooled = list(csv.DictReader(sheet.read_text().splitlines()))
    assert [row["objective"] for row in pooled] == [row["objective"] for row in alone]
    assert [(row["run"], row["evaluations"]) for row in alone] == [(str(run), "200") for run in range(1, 11)]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["--method", "ROTEX"], "ROTAX"), (["--problem", "banana"], "beale"), (["--csv", "."], "Cannot write")],
)
def test_bad_input_is_refused_before_any_run(capsys, arguments, words):
    status, out, err = bench(capsys, *arguments)
    assert (status, out) == (2, "")
    assert words in err
