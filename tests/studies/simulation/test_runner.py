import dataclasses
import socket

import numpy as np
import pandas as pd
import pytest

import shooting
from shooting.studies import Design, Study, data_scenarios, design_scenarios, run_study
from shooting.studies.simulation.journal import Journal
from shooting.studies.simulation.results import KEYS, StudyResults

DESIGN = Design(n=30, p=3)
REAL = DESIGN.draw(5)
STUDY = Study(
    design_scenarios(DESIGN, ["dense", "responses"], [0, 0.1]) + data_scenarios(REAL.X, REAL.y),
    ["mm", "shooting-s"],
    replicates=4,
    references=2,
)
LOCAL = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
LOCAL |= {"processes": False, "scheduler_kwargs": {"dashboard": False}}


class Interrupted(Exception):
    pass


def interrupt_halfway(share):
    if share >= 0.5:
        raise Interrupted


@pytest.fixture(scope="module")
def serial():
    return run_study(STUDY)


def test_least_squares_has_the_error_that_theory_gives():
    # E‖β̂ − β‖² = σ² tr(Σ⁻¹) / (n − p − 2) for normal predictors and an intercept.
    study = Study(design_scenarios(DESIGN, epsilons=[0]), ["ls"], replicates=400)
    row = run_study(study).table.iloc[0]
    trace = np.trace(np.linalg.inv(REAL.correlation))
    assert row["value"] == pytest.approx(30 * 0.81**2 * trace / 25 / 3, abs=3 * row["se"])
    assert 0.03 < row["se"] / row["value"] < 0.08
    assert (row["replicates"], row["false_alarm_rate"]) == (400, 0)


@pytest.mark.parametrize(
    ("method", "epsilon", "published"),
    [
        ("s", 0.0, 1.53),
        ("mm", 0.0, 1.39),
        ("mm", 0.05, 26.88),
        ("shooting-s", 0.0, 1.70),
        ("shooting-s", 0.05, 3.55),
        ("shooting-s-huber", 0.05, 3.66),
    ],
)
def test_a_live_run_matches_table_2_of_the_paper(method, epsilon, published):
    study = Study(design_scenarios(epsilons=[epsilon]), [method], replicates=100)
    row = run_study(study).table.iloc[0]
    assert row["se"] < 0.06 * published
    assert row["value"] == pytest.approx(published, abs=3 * row["se"])


def test_and_is_equation_10():
    # Four fifths of five rows can be drawn in five ways, and the full slope is 0 by symmetry.
    X = pd.DataFrame({"x": [-2.0, -1, 0, 1, 2]})
    y = X["x"] ** 2 / 4
    slopes = [np.polyfit(X["x"].drop(row), y.drop(row), 1)[0] for row in range(5)]
    mad_x_over_mad_y = 1 / 0.25
    study = Study(data_scenarios(X, y, epsilons=[]), ["ls"], replicates=300, references=1)
    row = run_study(study).table.iloc[0]
    expected = np.abs(slopes).mean() * mad_x_over_mad_y
    assert row["value"] == pytest.approx(expected, abs=3 * row["se"])
    assert row["se"] < 0.1 * expected


def test_results_do_not_depend_on_the_number_of_workers(serial):
    pd.testing.assert_frame_equal(run_study(STUDY, jobs=2).table, serial.table, check_exact=True)


def test_results_do_not_depend_on_what_else_is_in_the_study(serial):
    alone = Study(design_scenarios(DESIGN, ["responses"], [0.1]), ["shooting-s"], replicates=4)
    table = run_study(alone).table.set_index(KEYS)
    pd.testing.assert_frame_equal(table, serial.table.set_index(KEYS).loc[table.index])


def test_and_does_not_depend_on_row_labels_or_on_having_any():
    def measured(X, y):
        return run_study(Study(data_scenarios(X, y), ["ls"], replicates=2, references=1)).table

    expected = measured(REAL.X, REAL.y)
    repeated = [part.set_axis(["car"] * 30) for part in (REAL.X, REAL.y)]
    pd.testing.assert_frame_equal(measured(*repeated), expected)
    pd.testing.assert_frame_equal(measured(REAL.X.to_numpy(), REAL.y.to_numpy()), expected)


def test_another_seed_gives_other_data(serial):
    other = run_study(dataclasses.replace(STUDY, seed=1))
    assert (other.table["value"] != serial.table["value"]).all()


def test_a_dask_cluster_gives_the_same_results(serial):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, worker_dashboard_address="127.0.0.1:0", **LOCAL
    ) as cluster:
        results = run_study(STUDY, scheduler=cluster.scheduler_address)
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) >= 20
    pd.testing.assert_frame_equal(results.table, serial.table, check_exact=True)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("shooting.studies.simulation.runner._CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(shooting.InputError, match=f"No Dask scheduler answers at {address}"):
            run_study(STUDY, scheduler=address)


def test_a_scheduler_without_workers_is_named(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("shooting.studies.simulation.runner._CONNECT_SECONDS", 2)
    with (
        distributed.LocalCluster(n_workers=0, **LOCAL) as cluster,
        pytest.raises(shooting.InputError, match="has no workers; start some"),
    ):
        run_study(STUDY, scheduler=cluster.scheduler_address)


def test_a_run_resumes_where_it_stopped_even_after_a_torn_line(serial, tmp_path):
    with pytest.raises(Interrupted):
        run_study(STUDY, folder=tmp_path, progress=interrupt_halfway)
    (journal,) = tmp_path.iterdir()
    journal.write_bytes(journal.read_bytes()[:-9])
    shares = []
    resumed = run_study(STUDY, folder=tmp_path, progress=shares.append)
    assert shares == [done / 20 for done in range(10, 21)]
    pd.testing.assert_frame_equal(resumed.table, serial.table, check_exact=True)
    assert not list(tmp_path.iterdir())


def test_a_journal_belongs_to_one_study_on_one_table(tmp_path):
    def path(y=REAL.y, **settings):
        return Journal(tmp_path, Study(data_scenarios(REAL.X, y), **settings)).path

    assert path() == path(REAL.y.copy())
    assert len({path(), path(REAL.y + 1e-9), path(seed=1), path(methods=["mm"])}) == 4


@pytest.mark.parametrize("content", ['{"format":"shooting-study-journal","version":2}\n', "x\n"])
def test_a_foreign_journal_is_refused_and_kept(tmp_path, content):
    path = Journal(tmp_path, STUDY).path
    path.write_text(content)
    with pytest.raises(shooting.InputError, match="delete it"):
        run_study(STUDY, folder=tmp_path)
    assert path.read_text() == content


@pytest.mark.parametrize("simulated", [True, False])
def test_a_method_that_cannot_run_is_reported_and_the_others_go_on(simulated):
    wide = Design(n=12, p=14)
    table = wide.draw()
    scenarios = design_scenarios(wide, epsilons=[0])
    scenarios = scenarios if simulated else data_scenarios(table.X, table.y, epsilons=[])
    results = run_study(Study(scenarios, ["mm", "shooting-s"], replicates=2, references=1))
    assert results.table["method"].tolist() == ["shooting-s"]
    assert "2 fits of mm were refused" in results.warnings[0]


def test_saved_results_read_back_and_another_version_is_refused(serial):
    text = serial.to_json()
    pd.testing.assert_frame_equal(StudyResults.from_json(text).table, serial.table, atol=1e-6)
    with pytest.raises(shooting.InputError, match="this version"):
        StudyResults.from_json(text.replace('"version": 1', '"version": 2'))
