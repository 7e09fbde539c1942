"""Analyses as the command line makes them, and their exports."""

from dataclasses import replace

from shooting.data.loading import open_project
from shooting.data.table import ReadOptions
from shooting.estimators.fitting import fit_many
from shooting.export import DOWNLOADS, Analysis


def analyse(source, response, predictors, methods, decisions=(), **options):
    project = open_project(source, ReadOptions(), response, predictors)
    analysis = Analysis.of(replace(project, decisions=decisions), str(source))
    model, trusted = analysis.model, analysis.trusted or None
    return replace(analysis, fits=fit_many(model.X, model.y, methods, trusted=trusted, **options))


def render(key, analysis):
    (download,) = [download for download in DOWNLOADS if download.key == key]
    return download.render(analysis)
