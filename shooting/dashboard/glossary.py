"""One sentence of help for each statistical term on screen."""

from collections.abc import Sequence

from shooting.analysis.verdicts import Verdict
from shooting.estimators.inputs.options import DEFAULT_BREAKDOWN, MM_BREAKDOWN
from shooting.estimators.results.result import FLAG_BELOW

PAPER = "Öllerer, Alfons and Croux (2016)"

HELP = {
    "flagged": "A cell is flagged when the method gives it a weight below the threshold, "
    f"{FLAG_BELOW} unless you change it.",
    "cellwise": "A cellwise outlying row has some flagged cells, and the rest of it is used.",
    "whole": "A wholly outlying row has every predictor flagged, so none of it is trusted.",
    "clean": "A clean row has no flagged cell.",
    "rows used": "Most methods leave out a row with a missing cell; cell mixture keeps it.",
    "weights": "w is 0 where shooting replaced the cell and 1 elsewhere, while ω is the gradual "
    "weight in the column's last regression, which the paper's Section 5 counts.",
    "threshold": "Cells with a weight below this are flagged on this map.",
    "outlyingness": "Outlyingness puts first the rows with a cell that cell mixture flags, then "
    "those that the other methods distrust most.",
    "order stability": "The same fit is run with the columns in many random orders, and a flag "
    "that comes and goes is an accident of the order.",
    "coefficient": "A coefficient is the change in the response when the predictor rises by one "
    "unit and the others stay as they are.",
    "standardized": "A standardized coefficient is multiplied by the robust spread (MAD) of its "
    "predictor and divided by that of the response, so that sizes can be compared.",
    "interval": "A 95% interval is the range of slopes that fit the data, found by a formula "
    "that assumes equal variance (classical), that does not (robust) or that allows for groups of "
    "like rows (clustered), by resampling (bootstrap), or by pooling refits (imputation).",
    "bootstrap": "The bootstrap refits the method to rows drawn with replacement and reads the "
    "interval from the spread of the results.",
    "extensions": "Offers what the paper proposes beyond shooting S: MM steps, a lasso or ridge "
    "penalty, and imputation of the flagged cells.",
    "impute": "Adds a fit that treats the cells flagged by cell mixture, or else by a shooting "
    "method, as missing, and refits with several plausible values for each.",
    "fitted": "The fitted value is the method's prediction for the row, from its cleaned cells.",
    "residual": "The residual is the observed response minus the fitted value.",
    "standardized residual": "The residual divided by the method's scale, its estimate of a "
    "typical residual; beyond ±2.5 is unusual.",
    "cleaning": "Cleaning replaces the flagged cells of a row, which takes away most of the "
    "residual that they caused.",
    "qq": "A Q–Q plot sets the sorted residuals against those of a normal sample, so outliers "
    "and long tails leave the line.",
    "outlier map": "The robust distance says how unusual a row's predictors are, so far right "
    "rows have leverage, and rows outside the band do not follow the fit.",
    "contribution": "A contribution is what a predictor adds to the fitted value, compared with "
    "a row that has every predictor at its median.",
    "partial response": "The partial response is the response minus what all other cleaned "
    "predictors explain; shooting regresses it on this one column.",
    "path": "The path shows the slopes shrinking to zero as the penalty grows, above the robust "
    "criterion whose lowest point chooses the penalty.",
    "errors": "Classical errors assume that all rows have the same variance. Robust ones (HC3) "
    "do not, like those of MM and cell mixture.",
    "loss": "The loss sets how fast S, MM and the shooting methods stop trusting a growing "
    "residual. MM needs a smooth one, so it keeps the biweight in place of skipped Huber.",
    "breakdown": "The breakdown point is the share of outliers that S, MM and each shooting step "
    f"can withstand; more costs precision. Left empty, it is {MM_BREAKDOWN} for MM and "
    f"{DEFAULT_BREAKDOWN} for the others.",
    "efficiency": "Efficiency is the precision of MM on clean normal data, relative to least "
    "squares.",
    "cutoff": "Shooting replaces a cell whose residual lies beyond this many scales.",
    "order": "Shooting visits the columns one at a time, and the first one tends to take the "
    "blame for an outlying row.",
    "penalty": "The penalty shrinks the slopes towards zero; left empty, it is chosen from the "
    "data.",
    "seed": "The seed fixes the random searches, so that the same settings give the same result.",
}


def weight_terms(verdicts: Sequence[Verdict]) -> str:
    """What w and ω mean, if the titles of these verdicts have them."""
    kinds = {verdict.omega for verdict in verdicts if verdict.has_two_weights}
    meanings = {
        False: "w is a cell's weight: 0 where shooting replaced the cell, 1 where it kept it.",
        True: "ω is a cell's gradual weight in its column's last regression, from 1 down to 0.",
    }
    return " ".join(meanings[omega] for omega in sorted(kinds))
