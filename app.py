"""The dashboard: `streamlit run app.py`."""

from shooting.dashboard import shell

shell.run()
