"""The lessons in their order, with what each says before its answer and the terms that it uses."""

from collections.abc import Callable
from dataclasses import dataclass

from shooting.dashboard.lab import hands_on, simulated
from shooting.dashboard.lab.scene import ANSWER, Scene, View, button
from shooting.teaching.lessons import BROKEN_FROM, SLIPPING_FROM

_ERROR = "Error: how far the slopes miss the truth; 0% is perfect, 100% no better than flat lines."
_STATES = f"From {SLIPPING_FROM:.0%} a method is slipping, from {BROKEN_FROM:.0%} broken down."
_MAP = "A map is the table, a box for each cell."
_SWEEP = "A sweep visits each column once."
_SCALE = "The scale is a robust standard deviation of the residuals."
_METHODS = "LS is least squares; MM judges whole rows; Shooting S and Cell mixture judge cells."


@dataclass(frozen=True)
class Lesson:
    """`build` fills in the scene. A lesson with its `own_cast` ignores the sidebar's choices."""

    build: Callable[[Scene], None]
    hint: str
    terms: tuple[str, ...]
    own_cast: bool = False

    def perform(self, scene: Scene) -> None:
        scene.hint, scene.terms = self.hint, list(self.terms)
        self.build(scene)


_LIMITS_TITLE, _LIMIT = "Limits of shooting S", "lab_limit"
LIMITS = {
    "Sweep order": Lesson(
        simulated.sweep_order,
        "A large residual says that a row is off, not which of its cells. This is what shooting S "
        "replaces when it visits the columns from left to right.",
        (
            _MAP,
            _SWEEP,
            "y is the response, and ε the share of it or of the cells that is wrong.",
            _ERROR,
        ),
    ),
    "Scale collapse": Lesson(
        simulated.scale_collapse,
        "Shooting S replaces a cell whose residual is large against the scale, and a replaced cell "
        "leaves a residual of zero. What does that do to the scale in the next sweep?",
        (_MAP, _SWEEP, _SCALE, "ε is the share of wrong cells."),
    ),
    "Good leverage": Lesson(
        simulated.good_leverage,
        "The blue cells lie far out, and their responses follow the model, so they carry "
        "information. Shooting starts by clipping every cell that lies far out.",
        (_MAP, "Size is how far out the cells lie, in standard deviations.", _ERROR),
    ),
}


def _limits(scene: Scene) -> None:
    """One of the LIMITS at a time, with a button for each."""
    first = scene.defaults[_LIMIT] = next(iter(LIMITS))
    chosen = scene.view[_LIMIT] if scene.view.get(_LIMIT) in LIMITS else first
    scene.controls += [
        button(name, tab=name == chosen, set={_LIMIT: name, ANSWER: ""}) for name in LIMITS
    ]
    LIMITS[chosen].perform(scene)


LESSONS = {
    "Playground": Lesson(
        hands_on.play,
        "Drag a point far to the right or upwards, or type a wrong number into the table. First "
        "guess: which lines will tilt, and how much of that row will each method give up?",
        (
            _METHODS,
            "A box is a cell of its row. A line is the fitted rent of an otherwise average flat.",
            _ERROR,
        ),
        own_cast=True,
    ),
    "Cells or rows": Lesson(
        simulated.cells_or_rows,
        "In the first table the wrong cells fill whole rows; in the second, as many fall anywhere. "
        "A rowwise method must give up every row that holds one.",
        (_MAP, "ε is the share of wrong cells, p the number of columns.", _ERROR),
    ),
    "Breakdown": Lesson(
        simulated.breakdown,
        "No cell is wrong yet. Pick the method that will fail first as errors are added, or raise "
        "ε yourself. LS is least squares, S and MM judge whole rows, and the others judge cells.",
        (_MAP, "ε is the share of wrong cells, or of wrong rows.", _ERROR, _STATES),
    ),
    "Step by step": Lesson(
        simulated.step_by_step,
        "Shooting takes what the other columns explain out of the response y, and fits a robust "
        "line to one column. Where would you draw that line, and which cells are too far from it?",
        (_MAP, _SWEEP, _SCALE, _ERROR),
    ),
    _LIMITS_TITLE: Lesson(_limits, "", ()),
    "Unusual is not wrong": Lesson(
        hands_on.unusual_rows,
        "Read the numbers above each plot as well as its dots. Do the cells of a ringed row "
        "contradict each other, and is the row alone?",
        (
            _METHODS,
            "✓: it flags the wrong cell and no right one in the ringed rows.",
            "A misfit is a row that the line misses although the table explains it; it gets less "
            "weight, but is not called wrong.",
        ),
        own_cast=True,
    ),
    "Row or series": Lesson(
        hands_on.row_or_series,
        "Each row is one child at one age. A regression sees the rows as this cloud, and does not "
        "know whose they are. Can the wrong height be told from its row alone?",
        (
            "A series is one child's rows in the order of age. MM and Shooting S regress weight on "
            "age and height. Screening is the check behind Cell mixture.",
        ),
        own_cast=True,
    ),
    "Find the errors": Lesson(
        hands_on.find_the_errors,
        "These are real rows with a few slips of ours. Click the cells that you distrust; pointing "
        "at a row lights it up in the plots. The link in the address bar gives others this puzzle.",
        (
            "The methods get the same columns, with the table's other rows. The table may hold "
            "errors of its own, so a false alarm may be a real find.",
        ),
    ),
}
FIRST_OF_RELEASE = "Cells or rows"
"""Where a link leads that has settings but names no lesson."""
LINKED: dict[str, tuple[str, View]] = {
    **{name: (_LIMITS_TITLE, {_LIMIT: name}) for name in LIMITS},
    "Find the errors": ("Find the errors", {hands_on.PUZZLE_NUMBER: "1"}),
}
"""By the lesson that a link of a release names: today's lesson, and what the link implies."""
