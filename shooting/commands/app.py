"""`shooting app`: serve the dashboard."""

import click

from shooting.locations import APP_FOLDER


@click.command(context_settings={"ignore_unknown_options": True})
@click.option(
    "--port", type=click.IntRange(1, 65535), help="The port [default: the first free from 8501]."
)
@click.option(
    "--address",
    help="The address to listen on [default: localhost, so this computer only]. The dashboard "
    "has no login: anyone who can reach another address can use it.",
)
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.argument("streamlit_options", nargs=-1, type=click.UNPROCESSED)
def app(
    port: int | None, address: str | None, no_browser: bool, streamlit_options: tuple[str, ...]
) -> None:
    """Serve the dashboard, until Ctrl+C.

    Other options go to `streamlit run`, such as --server.maxUploadSize 20.
    """
    from streamlit.web import cli as streamlit_cli

    # Streamlit reads the theme and the other defaults from .streamlit/ beside the script.
    settings = {"port": port, "address": address, "headless": "true" if no_browser else None}
    flags = [f"--server.{name}={value}" for name, value in settings.items() if value]
    script = str(APP_FOLDER / "app.py")
    streamlit_cli.main(["run", script, *flags, *streamlit_options], prog_name="streamlit")
