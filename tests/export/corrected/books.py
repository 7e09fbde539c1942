"""A workbook as openpyxl and zipfile see it."""

import io
import zipfile

import openpyxl
import pytest


def opened(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)


def values(content, results=True):
    """By sheet and address. A formula gives its saved result, or else its text."""
    book = opened(content, data_only=results)
    cells = ((sheet.title, cell) for sheet in book for row in sheet.rows for cell in row)
    return {
        (name, c.coordinate): getattr(c.value, "text", c.value)
        for name, c in cells
        if c.value is not None
    }


def differences(old, new):
    return {
        cell: new.get(cell) for cell in old.keys() | new.keys() if old.get(cell) != new.get(cell)
    }


def about(expected):
    """Programs differ in a result's last digits."""
    return {c: pytest.approx(v) if isinstance(v, float) else v for c, v in expected.items()}


def parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def without_results(content):
    """Whatever opens this has to calculate every formula itself."""
    file = io.BytesIO()
    opened(content).save(file)
    return file.getvalue()
