from shooting import limits
from shooting.dashboard.session.keeper import Keeper, Kept
from shooting.dashboard.session.state import UPLOAD, Source, Visit
from shooting.data.deciding.decisions import Decision
from shooting.data.modelling.model import guess_spec
from shooting.data.table import Table
from shooting.review.state import ReviewState
from tests.planted import true_table

HOUR = 3600


def upload(megabytes):
    table = Table(true_table(30), "mine.csv", content=bytes(megabytes * limits.MEGABYTE))
    return Source(table, guess_spec(table))


class Server:
    """With room for two uploads of 4 MB. A tab's session and browser go by the tab's name."""

    def __init__(self):
        self.now, self.open = 0, set()
        self.keeper = Keeper(self.open.__contains__, 10 * limits.MEGABYTE, lambda: self.now)

    def keep(self, tab, source):
        self.now += 1
        self.keeper.keep(Kept(tab, tab, Visit(reviews={UPLOAD: ReviewState(source)}), tab))

    def kept(self, tabs):
        self.keeper.sweep()
        return "".join(tab for tab in tabs if self.keeper.find(tab))


def test_work_stays_while_its_tab_is_open_and_for_over_an_hour_after():
    server = Server()
    server.open.add("a")
    server.keep("a", upload(1))
    server.now = 9 * HOUR
    assert server.kept(["a", "guess"]) == "a" and not server.keeper.of_browser("guess")
    server.open.clear()
    server.now += 1.5 * HOUR
    assert server.kept("a")
    server.now += HOUR
    assert not server.kept("a")


def test_beyond_the_bound_the_work_that_was_left_first_goes_first():
    server = Server()
    server.open.add("a")
    for tab in "abc":
        server.keep(tab, upload(4))
    assert server.kept("abc") == "ac"


def test_a_table_that_tabs_share_counts_once():
    server, shared = Server(), upload(4)
    server.keep("a", upload(4))
    for row, tab in zip(shared.table.frame.index, "bcde", strict=False):
        server.keep(tab, shared.with_decisions((Decision(row, "a", "missing"),)))
    assert server.kept("abcde") == "abcde"


def test_open_tabs_beyond_the_bound_can_still_be_told_to_forget():
    server = Server()
    server.open.update("abc")
    for tab in "abc":
        server.keep(tab, upload(4))
    assert server.kept("abc") == "abc"
