"""What a lesson hands to the browser: its controls, and a frame for each place of its slider."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from shooting.figures.panels import Panel

View = Mapping[str, str]
"""The URL parameters in which a lesson differs from its start."""

Control = dict[str, Any]

OWNED = re.compile("^(lab|step|order|play|puzzle)_")
"""The URL parameters that belong to the lessons. Any other parameter stays out of the URL."""
ANSWER = "lab_answer"
SHOW = {ANSWER: "shown"}
REFUSAL = "This lesson needs other data or settings"


@dataclass
class Frame:
    """With `withheld`, the finding and what is marked as TOLD wait until a choice is made."""

    question: str
    finding: str | None = None
    panel: Panel | None = None
    choices: Sequence[Control] = ()
    withheld: bool = False
    table: dict[str, Any] | None = None
    problem: str | None = None


@dataclass
class Scene:
    """A lesson fills this in as it goes, so that its controls outlive a refusal.

    `player` is the slider that chooses among the `frames`. `local` parameters need no new scene.
    """

    view: View
    controls: list[Control] = field(default_factory=list)
    more: list[Control] = field(default_factory=list)
    defaults: dict[str, str] = field(default_factory=dict)
    player: Control | None = None
    frames: Sequence[Frame | None] = ()
    local: list[str] = field(default_factory=lambda: [ANSWER])
    finish: Callable[[], None] | None = None
    """Computes the frames that are still None, so that the next run has them."""
    linked: View = field(default_factory=dict)
    """What the lesson has chosen by itself, and a link must repeat."""
    hint: str = ""
    """What it says before its answer."""
    terms: list[str] = field(default_factory=list)
    """Sentences that explain its words, at its foot."""
    made_up: str | None = None
    """What the data are, unless they are the sidebar's."""

    def slider(
        self,
        param: str,
        label: str,
        values: Iterable[float],
        default: float,
        help: str | None = None,
        unit: str = "",
    ) -> float:
        """Add a slider under More settings and return its value."""
        options = {f"{value:g}": f"{value:g}{unit}" for value in values}
        # Links have spelled one number as 5 and as 5.0.
        given = re.sub(r"\.0+$", "", self.view.get(param, ""))
        return float(self._add("slider", param, label, options, f"{default:g}", given, help))

    def menu(self, param: str, label: str, options: Mapping[str, str], help: str) -> str:
        """Add a menu of values and their texts, the first by default, and return its value."""
        given = self.view.get(param, "")
        return self._add("menu", param, label, options, next(iter(options)), given, help)

    def _add(
        self,
        kind: str,
        param: str,
        label: str,
        options: Mapping[str, str],
        default: str,
        given: str,
        help: str | None,
    ) -> str:
        value = given if given in options else default
        self.defaults[param] = default
        control = {"kind": kind, "param": param, "label": label, "help": help, "value": value}
        self.more.append(control | {"options": list(options.items())})
        return value

    def feature(self, param: str) -> None:
        """Move a setting from More settings into plain view, if the lesson has it."""
        self.controls += [control for control in self.more if control["param"] == param]
        self.more = [control for control in self.more if control["param"] != param]

    def play(self, param: str, frames: Sequence[Frame | None]) -> None:
        """Let a featured slider choose among `frames` in the browser, one for each value."""
        self.player = next(own for own in self.controls if own.get("param") == param)
        self.frames = frames
        self.local.append(param)


def button(label: str, primary: bool = False, **action: Any) -> Control:
    """It may `set` parameters and `reply` to a guess, or move the player `by` some frames.

    A `tab` chooses a part of the lesson, and is True if that is the one in view.
    """
    return {"kind": "button", "label": label, "primary": primary, **action}


def guesses(labels: Iterable[str], right: Sequence[str], then: View = SHOW) -> list[Control]:
    """A button for each answer to a question. Any of them leads on, by setting `then`."""
    return [
        button(label, set=then, reply=f"{'✓' if label in right else '✗'} You said “{label}”.")
        for label in labels
    ]


def nearest(answers: Mapping[str, float], value: float) -> list[Control]:
    """Guesses at a number, of which the closest is right."""
    return guesses(answers, [min(answers, key=lambda label: abs(answers[label] - value))])
