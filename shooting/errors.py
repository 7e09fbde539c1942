"""The one error that users are meant to see."""


class InputError(ValueError):
    """Bad input. The message is a plain sentence that names the cause and the remedy.

    Examples
    --------
    >>> import shooting
    >>> try:
    ...     shooting.fit([1, 2, 3], [5, 5, 5])
    ... except shooting.InputError as error:
    ...     print(error)
    The response “y” is constant; choose one that varies.
    """
