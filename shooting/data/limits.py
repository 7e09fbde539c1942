"""Moved to shooting.limits; this goes once nothing imports it."""

from shooting.limits import *  # noqa: F403
