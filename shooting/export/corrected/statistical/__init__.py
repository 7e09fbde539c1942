"""Stata and SPSS files, of which only the changed bytes are written anew."""
