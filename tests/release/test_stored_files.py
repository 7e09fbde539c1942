"""What release 0.1.0 stored opens whole, resumes, or says why it does not."""

import json
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from shooting.cli import main
from shooting.studies import Design, Study, design_scenarios, run_study
from shooting.studies.simulation.journal import Journal
from shooting.studies.simulation.results import StudyResults

FILES = Path(__file__).with_name("files")
JOURNAL = FILES / "shooting-study-44ebeb97f7b6.partial"
KILLED = Study(design_scenarios(errors=["dense"], epsilons=[0.05]), ["mm"], replicates=2000)


def simulate(arguments):
    return CliRunner().invoke(main, [*arguments, "--jobs", "1"], catch_exceptions=False)


def test_results_open_whole_and_their_command_gives_them_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (FILES / "results.json").read_text(encoding="utf-8")
    stored = StudyResults.from_json(text)
    assert json.loads(stored.to_json()) == json.loads(text)
    again = simulate([*shlex.split(stored.command)[1:], "--format", "json"]).stdout
    pd.testing.assert_frame_equal(StudyResults.from_json(again).table, stored.table, rtol=1e-3)


@pytest.mark.filterwarnings("error")
def test_the_journal_resumes_whatever_the_version_of_the_package(tmp_path, monkeypatch):
    class Stop(Exception):
        pass

    def stop(share):
        raise Stop

    monkeypatch.setattr("shooting.__version__", "7.0.0")
    shutil.copy(JOURNAL, tmp_path)
    with pytest.raises(Stop):
        run_study(KILLED, folder=tmp_path, progress=stop)
    records = Journal(tmp_path, KILLED).resume()
    assert records[:20] == json.loads(JOURNAL.read_text().splitlines()[1])
    assert [record["replicate"] for record in records] == list(range(40))


def test_records_of_a_replaced_algorithm_are_set_aside_with_the_reason(tmp_path):
    study = Study(design_scenarios(Design(n=30, p=3), epsilons=[0]), ["cell-mixture"], replicates=2)
    header, batch = JOURNAL.read_text().splitlines()
    old = f"{header}\n{json.dumps([json.loads(batch)[0] | {'method': 'cell-mixture'}])}\n"
    Journal(tmp_path, study).path.write_text(old)
    options = "--n 30 --p 3 --epsilon 0 --method cell-mixture --replicates 2 --format json"
    result = simulate(["simulate", *options.split(), "--output", str(tmp_path)])
    assert "another algorithm for cell-mixture, so this study starts afresh" in result.stderr
    table = StudyResults.from_json(result.stdout).table
    pd.testing.assert_frame_equal(table, run_study(study).table, atol=1e-6)
    assert [path.read_text() for path in tmp_path.glob("*.superseded")] == [old]


def test_the_journal_of_another_study_is_mentioned_and_left_alone(tmp_path):
    shutil.copy(JOURNAL, tmp_path)
    with pytest.warns(UserWarning, match=f"{JOURNAL.name} is that of other settings"):
        run_study(Study(KILLED.scenarios, ["mm"], replicates=2), folder=tmp_path)
    assert (tmp_path / JOURNAL.name).read_bytes() == JOURNAL.read_bytes()
