from types import SimpleNamespace

from shooting.dashboard.keeping import KEPT_SECONDS, Keeper

HOUR = 3600


def work(size):
    return SimpleNamespace(size=lambda: size)


def keeper(most_bytes=100):
    world = SimpleNamespace(now=0, open=set())
    return world, Keeper(world.open.__contains__, KEPT_SECONDS, most_bytes, lambda: world.now)


def test_work_stays_while_its_tab_is_open_and_for_over_an_hour_after():
    world, kept = keeper()
    world.open.add("tab")
    kept.keep("secret", work(1), "tab")
    world.now = 9 * HOUR
    assert kept.find("secret") and not kept.find("guess") and not kept.find("")
    world.open.clear()
    world.now += 1.5 * HOUR
    assert kept.find("secret")
    world.now += HOUR
    assert not kept.find("secret")


def test_beyond_the_bound_the_work_that_was_left_first_goes_first():
    world, kept = keeper()
    world.open.add("a")
    for name in "abc":
        world.now += 1
        kept.keep(name, work(40), name)
    assert [name for name in "abc" if kept.find(name)] == ["a", "c"]
