"""The lessons on small tables: the playground, unusual rows, a series and the puzzle."""

import textwrap
import zlib
from functools import partial

from shooting.dashboard.lab.bench import chosen_methods, chosen_source, results, tuned
from shooting.dashboard.lab.scene import Frame, Scene, button, guesses
from shooting.dashboard.session import state
from shooting.errors import InputError
from shooting.figures.lab import growth_plots, lesson_plots, lesson_tables
from shooting.figures.panels import TOLD, Panel, column, listing, row
from shooting.review.source import fingerprint
from shooting.teaching import growth, playground, puzzle, unusual
from shooting.teaching.lesson_setup import Methods, fit_all
from shooting.wording import counted

# One method that trusts everything, one that judges rows and two that judge cells.
_CAST = ("ls", "mm", "shooting-s", "cell-mixture")
_EDITS, _GROUP, _SLIP = "play_cells", "lab_group", "lab_slip"
PUZZLE_NUMBER = "puzzle_number"


def play(scene: Scene) -> None:
    scene.made_up = (
        f"Made up: {len(playground.FLATS)} flats and their rents, so the truth is known."
    )
    text = scene.view.get(_EDITS, "")
    # Each press plants other errors, and the same presses always plant the same.
    seed, edits = zlib.crc32(text.encode()), playground.parse_edits(text)
    plantings = {
        "One wrong cell in most rows": playground.cells_in_most_rows(seed),
        "Three more": playground.with_more_errors(edits, 3, seed),
        "A few wrong rows": playground.whole_rows(seed),
    }
    scene.controls += [
        button(label, set={_EDITS: playground.edits_text(own)}) for label, own in plantings.items()
    ]
    # Not cached: these fits are quick, and a class that drags would crowd out everyone else's.
    found = playground.play(edits, tuned(_CAST))
    verdicts = playground.verdicts(found)
    deeds = [
        lesson_plots.error_bar(name, found.errors[name])
        | {"text": playground.deed(found.fits[name], cells)}
        for name, cells in verdicts.items()
    ]
    # LS marks nothing, and its boxes would take the plots' room.
    marks = {fit.label: verdicts[name] for name, fit in found.fits.items() if fit.traits.robust}
    flats = lesson_tables.flats_plot(
        found.fits, playground.telling_predictor(found), nudge=not text
    )
    panel = row(
        lesson_tables.sheet(marks, [lesson_tables.WRONG_KEY]),
        column(
            row(flats | {"grow": 1.35}, listing("Error of the slopes", deeds), grow=1.6),
            lesson_tables.flats_slopes(found.fits),
        ),
    )
    scene.frames = [
        Frame(
            "What do wrong numbers do to a fit?",
            playground.sentence(found),
            panel,
            table=lesson_tables.flats_table() | {"param": _EDITS},
            problem=" ".join(dict.fromkeys(found.failures)) or None,
        )
    ]


def unusual_rows(scene: Scene) -> None:
    scene.made_up = f"Made up: four tables of {unusual.ROWS} rows, so the truth is known."
    scene.slider(_GROUP, "Ringed rows in D", unusual.GROUP_SIZES, 25)
    scene.feature(_GROUP)
    methods = tuned(_CAST)
    key = ("unusual", repr(methods))
    scene.play(_GROUP, results({key: partial(_unusual_frames, methods)}, unusual.ROWS)[0])


def _unusual_frames(methods: Methods) -> list[Frame]:
    steady = [unusual.curve(), unusual.extreme(), unusual.error()]
    groups = [unusual.subgroup(size) for size in unusual.GROUP_SIZES]
    grades, lists = {}, {}
    for case in [*steady, *groups]:
        fits, _ = fit_all(case.table.iloc[:, :-1], case.table.iloc[:, -1], methods)
        grades[case] = {fit.label: unusual.grade(case, fit) for fit in fits.values()}
        lists[case] = lesson_tables.case_grades(case, fits, grades[case]) | TOLD
    frames = []
    for group in groups:
        cases = dict(zip("ABCD", [*steady, group], strict=True))
        wrong = [letter for letter, case in cases.items() if case.wrong]
        found = unusual.sentence({case: grades[case] for case in cases.values()})
        panels = [column(lesson_tables.case_plot(*own), lists[own[1]]) for own in cases.items()]
        frames.append(
            Frame(
                "The ringed rows all stand out. Which table holds a wrong value?",
                f"Only {wrong[0]} does. {found}",
                row(*panels),
                guesses(cases, wrong),
                withheld=True,
            )
        )
    return frames


def row_or_series(scene: Scene) -> None:
    scene.made_up = f"Made up: {growth.CHILDREN} children, measured yearly, so the truth is known."
    scene.slider(_SLIP, "Size of the error", growth.SLIPS, 10, unit=" cm")
    scene.feature(_SLIP)
    methods = tuned(("mm", "shooting-s"))
    key = ("growth", repr(methods))
    scene.play(_SLIP, results({key: partial(_growth_frames, methods)}, growth.CHILDREN)[0])


def _growth_frames(methods: Methods) -> list[Frame]:
    frames = []
    for slip in growth.SLIPS:
        table = growth.measured(slip)
        marks = growth.marks(table, methods)
        series = column(growth_plots.series_plot(table) | TOLD, growth_plots.deeds(marks) | TOLD)
        frames.append(
            Frame(
                "One of the three ringed rows holds a wrong height. Which?",
                growth.sentence(table, marks),
                row(growth_plots.rows_plot(table), series),
                guesses(growth.RINGED, [growth.WRONG]),
                withheld=True,
            )
        )
    return frames


def find_the_errors(scene: Scene) -> None:
    source = chosen_source()
    table, labels = source.decided_table, source.model.labels
    rows = table.frame.loc[labels.index]
    text = scene.view.get(PUZZLE_NUMBER)
    if text is None:
        job = partial(puzzle.opening_number, rows, source.spec)
        text = str(*results({("opening puzzle", source.fingerprint): job}, 0))
    if not (text.isdecimal() and len(text) < 10):
        raise InputError("This link's puzzle is not a whole number; press Start again.")
    number, scene.linked = int(text), {PUZZLE_NUMBER: text}
    # Each puzzle has parameters of its own. They stay out of the link, which is the whole class's.
    picks, truth = (f"{word} {number} {source.fingerprint[:12]}" for word in ("picks", "truth"))
    scene.local.append(picks)
    told = truth in scene.view
    if not told:
        scene.controls.append(button("Show the truth", primary=True, set={truth: "shown"}))
    scene.controls.append(
        button("Another puzzle", primary=told, set={PUZZLE_NUMBER: str(number + 1)})
    )

    made = puzzle.make_puzzle(rows, source.spec, number)
    frame = Frame(
        f"{table.name}, puzzle {number}: can you find the {counted(len(made.slips), 'error')}?",
        table=lesson_tables.puzzle_table(made, labels, table.descriptions, told) | {"param": picks},
    )
    if told:
        _tell_truth(frame, made, source, scene.view.get(picks, "").split(","))
    else:
        scene.terms = [
            f"{name}: {textwrap.shorten(table.descriptions[name], 80, placeholder='…')}."
            for name in made.table.columns
            if table.descriptions.get(name)
        ]
        frame.panel = row(lesson_tables.sheet({}, [lesson_tables.PICKED_KEY]), _clues(made))
    scene.frames = [frame]


def _clues(made: puzzle.Puzzle) -> Panel:
    """A plot for each pair of partners, two to a line."""
    pairs = {frozenset(pair): pair[0] for pair in made.partners.items()}
    plots = [lesson_tables.puzzle_plot(made, name) for name in pairs.values()]
    return column(*(row(*plots[start : start + 2]) for start in range(0, len(plots), 2)))


def _tell_truth(frame: Frame, made: puzzle.Puzzle, source: state.Source, picks: list[str]) -> None:
    X, y, methods = made.table.iloc[:, :-1], made.table.iloc[:, -1], chosen_methods()
    key = ("puzzle", fingerprint(X, y), repr(methods))
    ((fits, failures),) = results({key: partial(fit_all, X, y, methods)}, X.size * len(methods))
    own = made.score_picks(picks)
    scores = {fit.label: made.score(fit) for fit in fits.values()}
    frame.finding = " ".join([puzzle.sentence(own, scores), *dict.fromkeys(failures)])
    keys = [lesson_tables.PICKED_KEY, lesson_tables.WRONG_KEY]
    totals = {"Errors found": puzzle.found, "Right cells blamed": puzzle.blamed}
    frame.panel = row(
        lesson_tables.sheet({"You": own} | scores, keys, totals),
        lesson_tables.slips_list(made, source.model.labels),
    )
