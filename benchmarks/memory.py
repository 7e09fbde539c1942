"""Whether the server's memory levels off under a class: `python -m benchmarks.memory [ROUNDS]`.

The visitors speak Streamlit's protocol without a browser, as twenty tabs of Chromium need minutes
for a round. In each round every visitor uploads a new table and opens Overview and Review.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import repeat

import psutil
import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from shooting.studies.samples import Design
from tests.browser.driver import Server

VISITORS = 20
ROUNDS = 12
_ROWS = 200
# A column of remarks makes each file 2 MB, so that a file that is never freed would show.
_REMARK_BYTES = 10_000


class Visitor:
    def __init__(self, server: Server, stack: ExitStack) -> None:
        self._url, self._http = server.url, stack.enter_context(requests.Session())
        self._http.trust_env = False
        self._http.get(f"{server.url}_stcore/health")
        self._http.headers["X-Xsrftoken"] = self._http.cookies["_streamlit_xsrf"]
        address = f"ws{server.url.removeprefix('http')}_stcore/stream"
        self._socket = stack.enter_context(connect(address, max_size=None, proxy=None))
        self._session, self._query = "", ""

    def open(self, page: str, message: BackMsg | None = None) -> list[Element]:
        message = message or BackMsg()
        message.rerun_script.page_name, message.rerun_script.query_string = page, self._query
        self._socket.send(message.SerializeToString())
        elements = []
        while True:
            reply = self._receive()
            kind = reply.WhichOneof("type")
            if kind == "new_session":
                self._session, elements = reply.new_session.initialize.session_id, []
            elif kind == "page_info_changed":
                self._query = reply.page_info_changed.query_string
            elif kind == "delta":
                elements.append(reply.delta.new_element)
            elif kind == "script_finished" and reply.script_finished == reply.FINISHED_SUCCESSFULLY:
                return elements

    def upload(self, name: str, content: bytes) -> None:
        # The page's later uploaders add to the table in use.
        uploader = next(e.file_uploader for e in self.open("data") if e.HasField("file_uploader"))
        request = BackMsg()
        request.file_urls_request.session_id = self._session
        request.file_urls_request.file_names.append(name)
        self._socket.send(request.SerializeToString())
        while not (reply := self._receive()).HasField("file_urls_response"):
            pass
        (urls,) = reply.file_urls_response.file_urls
        address = self._url + urls.upload_url.lstrip("/")
        self._http.put(address, files={"file": (name, content)}).raise_for_status()
        message = BackMsg()
        widget = message.rerun_script.widget_states.widgets.add(id=uploader.id)
        files = widget.file_uploader_state_value.uploaded_file_info
        files.add(name=name, size=len(content), file_id=urls.file_id, file_urls=urls)
        self.open("data", message)

    def _receive(self) -> ForwardMsg:
        return ForwardMsg.FromString(self._socket.recv(timeout=300, decode=False))


def sees_own_error(visitor: Visitor, number: int, turn: int) -> bool:
    sample = Design(n=_ROWS, p=5, correlation=0.5).draw(number + VISITORS * turn)
    table = sample.X.assign(y=sample.y, remark="x" * _REMARK_BYTES)
    table.iloc[number, number % 5] = 1000 + number
    table.insert(0, "name", [f"visitor {number} turn {turn} row {row}" for row in range(_ROWS)])
    visitor.upload(f"table {number}.{turn}.csv", table.to_csv(index=False).encode())
    own = f"visitor {number} turn {turn} row {number}"
    pages = [visitor.open(page) for page in ("", "review")]
    failed = any(element.HasField("exception") for page in pages for element in page)
    # A sentence has the wrong value, but the row's label may stand in a table.
    return not failed and all(
        any(f"is {1000 + number}" in element.markdown.body for element in page)
        and any(own.encode() in element.SerializeToString() for element in page)
        for page in pages
    )


def main(rounds: int) -> None:
    with Server() as server, ExitStack() as stack, ThreadPoolExecutor(VISITORS) as pool:
        visitors = [Visitor(server, stack) for _ in range(VISITORS)]
        visitors[0].open("data")  # The first request of a server finds its pages.
        for turn in range(rounds):
            errors = VISITORS - sum(
                pool.map(sees_own_error, visitors, range(VISITORS), repeat(turn))
            )
            errors += server.log().count("Traceback")
            megabytes = psutil.Process(server.process.pid).memory_info().rss / 1e6
            print(f"Round {turn + 1:>2}: {errors} errors, {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else ROUNDS)
