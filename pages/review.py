"""Which suspects are wrong, and what should stand there instead?"""

import streamlit as st

from shooting.analysis.review.coverage import coverage_sentence
from shooting.dashboard import shell, sidebar, widgets
from shooting.dashboard.computing import results
from shooting.dashboard.review import files, page, position
from shooting.dashboard.text import plain
from shooting.dashboard.views import model_hints
from shooting.data.describing import earlier_sentence

shell.ensure()
source = results.loaded_source()
page.keys_and_style()
with widgets.scratch():
    position.prepare(source)
sidebar.downloads(source.table, files.latest(source), with_fits=False)

files.report()
page.queue()
files.show(source)
scope = [earlier_sentence(source.earlier), coverage_sentence(position.asked().coverage)]
st.caption(plain(" ".join(filter(None, scope))))
model_hints.show(source.spec)
