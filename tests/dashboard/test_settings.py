import json

import pytest
from click.testing import CliRunner

import shooting
from shooting.cli import main
from shooting.dashboard.settings import Settings


@pytest.mark.parametrize(
    ("tuning", "for_mm"),
    [
        ({"loss": "lqq", "breakdown": 0.2}, {"loss": "lqq", "breakdown": 0.2}),
        ({"loss": "skipped-huber", "cutoff": 2.0}, {}),
    ],
)
def test_the_dashboard_and_the_command_line_give_each_method_the_same_settings(tuning, for_mm):
    flags = [f"--{name}={value}" for name, value in tuning.items()]
    command = ["fit", "auto", "--method=s,mm,shooting-s", "--format=json", *flags]
    printed = json.loads(CliRunner().invoke(main, command).stdout)
    chosen = Settings(tuning=tuple(tuning.items()))
    assert chosen.options("mm") == for_mm
    for name in ("s", "mm", "shooting-s"):
        fit = shooting.fit(*shooting.load_dataset("auto"), name, **chosen.options(name))
        assert printed[name]["scale"] == pytest.approx(fit.scale)
