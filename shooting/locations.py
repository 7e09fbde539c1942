"""Where app.py, pages/, datasets/ and .streamlit/ are: in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_BUNDLED = _PACKAGE / "_bundled"

APP_FOLDER = _BUNDLED if _BUNDLED.is_dir() else _PACKAGE.parent
