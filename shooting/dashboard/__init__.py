"""Streamlit state, cache and widgets that the pages share."""
