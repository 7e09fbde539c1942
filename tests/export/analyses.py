"""Analyses as the command line makes them, and their exports."""

from shooting.data.loading import open_model
from shooting.data.table import ReadOptions
from shooting.estimators.fitting import fit_many
from shooting.export import DOWNLOADS, Analysis


def analyse(source, response, predictors, methods, **options):
    table, model = open_model(source, ReadOptions(), response, predictors)
    fits = fit_many(model.X, model.y, methods, **options)
    return Analysis(table, model, fits, path=str(source))


def render(key, analysis):
    (download,) = [download for download in DOWNLOADS if download.key == key]
    return download.render(analysis)
