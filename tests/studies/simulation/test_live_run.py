import time

import pandas as pd

from shooting.studies import Design, Study, design_scenarios, run_study
from shooting.studies.simulation.live_run import LiveRun

SCENARIOS = design_scenarios(Design(n=20, p=2), epsilons=[0, 0.1])


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


def test_stopping_and_continuing_gives_the_results_of_one_run():
    study = Study(SCENARIOS, ["mm"], replicates=30)
    run = LiveRun(study, "")
    assert run.results().table.empty
    for share in (0.1, 0.2):
        run.start()
        wait_until(lambda share=share: run.share_done >= share)
        run.stop()
        assert not run.running
    run.start()
    wait_until(lambda: not run.running)
    assert run.share_done == 1
    pd.testing.assert_frame_equal(run.results().table, run_study(study).table)


def test_a_run_that_nobody_watches_stops(monkeypatch):
    monkeypatch.setattr("shooting.studies.simulation.live_run._UNWATCHED_SECONDS", -1)
    run = LiveRun(Study(SCENARIOS, ["mm"], replicates=30), "")
    run.start()
    wait_until(lambda: not run.running)
    assert run.share_done == 0


def test_a_crash_ends_the_run_with_a_sentence_and_is_logged(monkeypatch, caplog):
    monkeypatch.setattr("shooting.studies.simulation.live_run.remaining_batches", lambda *_: 1 / 0)
    run = LiveRun(Study(SCENARIOS, ["mm"]), "")
    run.start()
    wait_until(lambda: not run.running)
    assert "server's log" in run.failure
    assert "ZeroDivisionError" in caplog.text
