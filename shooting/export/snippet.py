"""A Python script that reproduces the fits. Users' text enters it only as string literals."""

import math
import re
from dataclasses import asdict
from typing import Any

from shooting import __version__
from shooting.data.bundled import bundled_name
from shooting.data.checks import Checks
from shooting.data.project import SUFFIX
from shooting.data.stacking import Stacked
from shooting.export.analysis import Analysis


def to_snippet(analysis: Analysis) -> str:
    spec = analysis.model.spec.to_text()
    arguments = {"response": spec["response"], "predictors": spec["predictors"]}
    reading = {k: v for k, v in asdict(analysis.table.options).items() if v not in (None, ())}
    is_stacked = isinstance(analysis.table, Stacked)
    path = analysis.path or f"analysis{SUFFIX}" * is_stacked
    if path.lower().endswith(SUFFIX):
        reading = {}  # The project holds them.
    bundled = bundled_name(analysis.table)
    lines = [f"# Made with shooting {__version__}.", "import shooting", ""]
    if is_stacked:
        lines.append("# Save the project beside this script: it holds all the files.")
    elif bundled is None:
        lines.append("# Give the path to your data here; pasted text must be saved as a file.")
    names, clustered = "X, y", ""
    if "cluster" in spec:
        arguments["cluster"], names, clustered = (
            spec["cluster"],
            "X, y, cluster",
            ", cluster=cluster",
        )
    source = bundled or path or analysis.table.name
    made = analysis.project.decisions
    changes: dict[str, list[Any]] = {
        "decisions": [(d.row, d.column, d.action, d.value) for d in made if not d.what_if],
        "corrections": [(d.row, d.column, d.value) for d in made if d.what_if],
    }
    for name in filter(changes.get, changes):
        lines += [f"{name} = [", *(f"    {change!r}," for change in changes[name]), "]"]

    def loading(target: str, source: str, arguments: dict[str, Any]) -> list[str]:
        given = (_argument(name, value) for name, value in arguments.items())
        decided = (f"    {name}={name}," for name in changes if changes[name])
        return [f"{target}(", f"    {source!r},", *given, *decided, ")"]

    lines += loading(f"{names} = shooting.load_model", source, arguments | reading)
    if any("cells" in fit.options for fit in analysis.fits.values()):
        project = analysis.project
        if (project.earlier or project.checks != Checks()) and not source.lower().endswith(SUFFIX):
            lines.append(
                "# Save the project beside this script: it holds how the table is checked."
            )
            source, reading = f"analysis{SUFFIX}", {}
        lines += loading("cells = shooting.load_cells", source, reading)
    lines += ["", "fits = {}"]
    for name, fit in analysis.fits.items():
        options = "".join(
            f", {key}={key if key == 'cells' else _literal(value)}"
            for key, value in fit.options.items()
        )
        call = f"shooting.fit(X, y, method={fit.traits.base!r}{options}{clustered})"
        call = f"shooting.impute({call})" if fit.traits.imputed else call
        lines.append(f"fits[{name!r}] = {call}")
    lines += ["", "for fit in fits.values():", "    print(fit.summary(), end='\\n\\n')", ""]
    return "\n".join(lines)


def _argument(name: str, value: Any) -> str:
    """Long text goes on several lines, which Python joins."""
    parts = re.findall(r"(?s).{1,70}(?:,|\Z)|.{1,70}", value) if isinstance(value, str) else []
    if len(parts) < 2:
        return f"    {name}={value!r},"
    return "\n".join([f"    {name}=(", *(f"        {part!r}" for part in parts), "    ),"])


def _literal(value: Any) -> str:
    """Python source for an option, which may come as NumPy or pandas values."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    return "float('inf')" if value == math.inf else repr(value)
