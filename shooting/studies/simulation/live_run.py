"""A study that runs in a thread while someone watches, and can be stopped and continued."""

import logging
import threading
import time
from dataclasses import replace

from shooting.errors import InputError
from shooting.studies.simulation.batches import Record
from shooting.studies.simulation.results import StudyResults, summarize
from shooting.studies.simulation.runner import remaining_batches, share_done
from shooting.studies.simulation.study import Study

# Browsers let a hidden tab poll only once a minute.
_UNWATCHED_SECONDS = 90.0
_LOG = logging.getLogger(__name__)


class LiveRun:
    """It stops by itself once nobody asks for `results`, so a closed tab frees the machine."""

    def __init__(self, study: Study, command: str) -> None:
        self.study, self.command = study, command
        self.failure: str | None = None
        self._records: list[Record] = []
        self._watched = time.monotonic()
        self._stopped = threading.Event()
        self._stopped.set()
        self._working = threading.Lock()

    @property
    def running(self) -> bool:
        return not self._stopped.is_set()

    @property
    def share_done(self) -> float:
        return share_done(self.study, self._records)

    def results(self) -> StudyResults:
        """The results so far."""
        self._watched = time.monotonic()
        return replace(summarize(self.study, self._records.copy()), command=self.command)

    def start(self) -> None:
        """Begin, or go on from where it stopped."""
        self.stop()
        self._watched, self._stopped, self.failure = time.monotonic(), threading.Event(), None
        threading.Thread(target=self._work, args=(self._stopped,), daemon=True).start()

    def stop(self) -> None:
        """The batch in hand is dropped, so the results stay as they are from here on."""
        self._stopped.set()

    def _work(self, stopped: threading.Event) -> None:
        # An earlier thread may still be in its last batch.
        with self._working:
            try:
                for batch in remaining_batches(self.study, self._records):
                    if stopped.is_set() or time.monotonic() - self._watched > _UNWATCHED_SECONDS:
                        break
                    self._records += batch
            except InputError as error:
                self.failure = str(error)
            except Exception:
                _LOG.exception("The study failed")
                self.failure = "The study failed for a reason that is in the server's log."
            finally:
                stopped.set()
