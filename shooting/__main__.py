"""`python -m shooting`, for when the `shooting` script is not on the path."""

from shooting.cli import main

if __name__ == "__main__":
    main(prog_name="shooting")
