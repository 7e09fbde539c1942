"""Screening and fitting behind the pages, in threads and with a cache."""
