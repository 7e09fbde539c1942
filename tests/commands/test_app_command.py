"""`shooting app`. The wheel check under .ci/ runs it against a browser."""

import socket
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_a_busy_port_is_refused_without_a_traceback():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        options = ["--address", "127.0.0.1", "--port", str(port), "--no-browser"]
        command = [sys.executable, "-m", "shooting", "app", *options]
        result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert result.returncode == 1
    assert f"Port {port}" in result.stderr and "Traceback" not in result.stderr
