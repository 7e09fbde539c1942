"""A quick start for the command line and the dashboard."""

import gc
import sys
from importlib import import_module
from types import ModuleType


def imported(name: str) -> ModuleType:
    """The module, imported without the collector, which would take a fifth of the time.

    What an import makes lives as long as the process, so later collections pass it over too.
    """
    if name in sys.modules or not gc.isenabled():
        return import_module(name)
    gc.disable()
    try:
        return import_module(name)
    finally:
        gc.freeze()
        gc.enable()
