import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd

from shooting.dashboard.computing.cache import ResultCache
from shooting.review.source import fingerprint
from tests.planted import true_table


def test_visitors_who_want_the_same_result_share_one_computation():
    cache, release = ResultCache(), threading.Event()
    with ThreadPoolExecutor(2) as pool:
        first = cache.start("key", lambda: release.wait() and "first", 10, pool)
        second = cache.start("key", lambda: "second", 10, pool)
        release.set()
    assert first.result() == second.result() == "first"


def test_the_least_recently_used_result_goes_when_the_cache_is_full():
    cache, computed = ResultCache(most_bytes=2_500_000), []
    with ThreadPoolExecutor(1) as pool:
        for key in "abacab":
            cache.start(key, lambda key=key: computed.append(key), 5000, pool).result()
        assert cache.start("larger than the cache", lambda: 1, 10**9, pool).result() == 1
    assert computed == list("abcb")


def test_the_fingerprint_follows_everything_that_a_fit_depends_on():
    def variant(change):
        table = change(true_table().assign(kind=pd.Categorical(["u", "v"] * 60)))
        return fingerprint(table.drop(columns="y"), table["y"])

    changes = [
        lambda t: t,
        lambda t: t.assign(a=t["a"] + 1e-12),
        lambda t: t.assign(y=t["y"].to_numpy()[::-1]),
        lambda t: t.rename(columns={"a": "z"}),
        lambda t: t.set_axis(t.index + 1),
        lambda t: t.assign(kind=t["kind"].cat.reorder_categories(["v", "u"])),
    ]
    assert len({variant(change) for change in changes}) == len(changes)
    assert variant(changes[0]) == variant(pd.DataFrame.copy)
