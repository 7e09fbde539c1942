"""What is wrong in my data?"""

from shooting.dashboard import results, shell, widgets
from shooting.figures.cell_map import cell_map
from shooting.studies import findings
from shooting.studies.verdicts import headline_verdicts, worst_first

shell.ensure()
found = results.current()
widgets.lead(findings.lead_sentence(found.verdicts, found.model.labels))
shown = headline_verdicts(found.verdicts)
widgets.chart(
    cell_map(shown, found.model.labels, worst_first(shown)[:20]), "map", "Cell map", opens_rows=True
)
