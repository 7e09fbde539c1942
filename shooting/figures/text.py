"""Users' text made safe for Plotly, which reads labels and hover text as HTML."""

# "$" starts LaTeX, "%{" a template field, and Streamlit swaps "#000001" for a theme colour.
_ENTITIES = {ord(character): f"&#{ord(character)};" for character in "&<>$%#"}


def escape(text: object, longest: int = 80) -> str:
    """`text` as Plotly must get it to show it as typed, on one line of limited length."""
    return shorten(text, longest).translate(_ENTITIES)


def shorten(text: object, longest: int) -> str:
    """Cut from the middle, since labels tend to differ at their ends."""
    line = " ".join(str(text).split())
    if len(line) <= longest:
        return line
    tail = (longest - 1) // 3
    return f"{line[: longest - 1 - tail]}…{line[len(line) - tail :]}"
