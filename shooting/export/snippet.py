"""A Python script that reproduces the fits. Users' text enters it only as string literals."""

import math
import re
from dataclasses import asdict
from typing import Any

from shooting import __version__
from shooting.data.bundled import bundled_name
from shooting.data.project import SUFFIX
from shooting.export.analysis import Analysis


def to_snippet(analysis: Analysis) -> str:
    spec = analysis.model.spec.to_text()
    arguments = {"response": spec["response"], "predictors": spec["predictors"]}
    reading = {k: v for k, v in asdict(analysis.table.options).items() if v not in (None, ())}
    if (analysis.path or "").lower().endswith(SUFFIX):
        reading = {}  # The project holds them.
    bundled = bundled_name(analysis.table)
    lines = [f"# Made with shooting {__version__}.", "import shooting", ""]
    if bundled is None:
        lines.append("# Give the path to your data here; pasted text must be saved as a file.")
    names, clustered = "X, y", ""
    if "cluster" in spec:
        arguments["cluster"], names, clustered = (
            spec["cluster"],
            "X, y, cluster",
            ", cluster=cluster",
        )
    lines += [
        f"{names} = shooting.load_model(",
        f"    {bundled or analysis.path or analysis.table.name!r},",
        *(_argument(name, value) for name, value in (arguments | reading).items()),
    ]
    if decisions := analysis.project.decisions:
        made = [(d.row, d.column, d.action, d.value) for d in decisions]
        lines += ["    decisions=[", *(f"        {decision!r}," for decision in made), "    ],"]
    lines += [")", "", "fits = {}"]
    for name, fit in analysis.fits.items():
        options = "".join(f", {key}={_literal(value)}" for key, value in fit.options.items())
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
