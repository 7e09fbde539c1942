"""The least that Streamlit needs to show a heatmap, as a peer for benchmarks/browser.py."""

from functools import partial

import plotly.graph_objects as go
import streamlit as st


def show(number: int) -> None:
    sign = 1 if st.segmented_control("Sort", ["Up", "Down"], default="Up") == "Up" else -1
    cells = [[sign * number * row * column for column in range(10)] for row in range(20)]
    st.plotly_chart(go.Figure(go.Heatmap(z=cells)), key="map")


pages = [st.Page(partial(show, n), title=f"Page {n}", url_path=f"page{n}") for n in (1, 2)]
st.navigation(pages, position="top").run()
