"""Moved to shooting.wording; this goes once nothing imports it."""

from shooting.wording import *  # noqa: F403
