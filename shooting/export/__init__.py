"""Report and tables for download. The app and the command line both offer `DOWNLOADS`."""

from shooting.export.analysis import Analysis
from shooting.export.downloads import DOWNLOADS, Download

__all__ = ["DOWNLOADS", "Analysis", "Download"]
