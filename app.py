"""The dashboard: `streamlit run app.py`."""

from shooting.importing import imported

imported("shooting.dashboard.shell").run()
