"""The questions on simulated tables that hold no error.

Run from the repository's root: python -m benchmarks.clean_tables
"""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

import shooting

Draw = Callable[[np.random.Generator], pd.DataFrame]


def skewed(rng: np.random.Generator, n: int = 800) -> pd.DataFrame:
    size = rng.normal(size=n)
    columns = {
        f"amount {at}": np.exp(at + size * 0.7 + rng.normal(0, at / 3, n)) for at in (1, 2, 3, 4)
    }
    return pd.DataFrame(columns | {"wait": rng.exponential(12, n)}).round(2)


def rounded(rng: np.random.Generator, n: int = 600) -> pd.DataFrame:
    height = rng.normal(170, 9, n)
    weight = 23 * (height / 100) ** 2 * rng.lognormal(0, 0.13, n)
    weight = np.where(rng.random(n) < 0.5, 5 * (weight / 5).round(), weight.round())
    hours = np.where(rng.random(n) < 0.4, 40, rng.normal(36, 10, n).round().clip(2))
    table = pd.DataFrame({"height": height.round(), "weight": weight, "hours": hours})
    return table.assign(
        bmi=(weight / (table["height"] / 100) ** 2).round(1), age=rng.integers(18, 80, n)
    )


def sorted_by_group(rng: np.random.Generator, n: int = 450) -> pd.DataFrame:
    group = np.sort(rng.integers(4, size=n))
    values = np.exp(
        rng.normal(3, 0.5, (4, 4))[group] + rng.normal(0, 0.12, (n, 4)) + rng.normal(0, 0.1, (n, 1))
    )
    table = pd.DataFrame(values.round(1), columns=list("abcd"))
    return table.assign(species=np.array(["oak", "ash", "elm", "yew"])[group])


def sorted_by_value(rng: np.random.Generator) -> pd.DataFrame:
    return skewed(rng, 500).sort_values("amount 2", ignore_index=True)


def censored(rng: np.random.Generator, n: int = 700) -> pd.DataFrame:
    level = rng.normal(size=n)
    columns = {
        "lead": np.exp(level + rng.normal(0, 0.6, n)).clip(0.5),
        "income": np.exp(10.5 + level / 2 + rng.normal(0, 0.5, n)).clip(max=100_000).round(-2),
        "score": (75 + 12 * level + rng.normal(0, 10, n)).clip(0, 100).round(),
        "spent": (200 * (level + rng.normal(size=n))).clip(0),
    }
    return pd.DataFrame(columns).round(2)


def prices_and_counts(rng: np.random.Generator, n: int = 1000) -> pd.DataFrame:
    price = rng.lognormal(2.5, 0.9, n).round() + rng.choice([0.99, 0.49, 0.0], n, p=[0.6, 0.2, 0.2])
    sold = rng.negative_binomial(2, 2 / (2 + 60 / np.sqrt(price + 1)))
    table = pd.DataFrame({"price": price + 1, "sold": sold, "returned": rng.binomial(sold, 0.06)})
    return table.assign(revenue=(table["price"] * sold).round(2), stars=rng.integers(1, 6, n))


def blocks(rng: np.random.Generator, n: int = 1000) -> pd.DataFrame:
    study, latitude = np.sort(rng.integers(200, size=n)), rng.uniform(-50, 65, 200)
    warmth, rain = (
        27 - 0.35 * np.abs(latitude) + rng.normal(0, 3, 200),
        rng.lognormal(6.7, 0.6, 200),
    )
    sites = pd.DataFrame({"latitude": latitude, "warmth": warmth, "rain": rain.round()}).round(2)
    flux = np.exp(6 + (warmth / 40 + rng.normal(0, 0.3, 200))[study] + rng.normal(0, 0.2, n))
    return sites.iloc[study].reset_index(names="study").assign(flux=flux.round())


def panel(rng: np.random.Generator, units: int = 60, years: int = 15) -> pd.DataFrame:
    shocks = rng.normal(0.02, 0.02, (1, years, 3)) + rng.normal(0, 0.04, (units, years, 3))
    values = np.exp(
        rng.normal(5, 1.2, (units, 1, 1))
        + rng.normal(0, 0.4, (units, 1, 3))
        + shocks.cumsum(axis=1)
    )
    table = pd.DataFrame(values.reshape(-1, 3).round(1), columns=["sales", "staff", "assets"])
    firm, year = np.divmod(np.arange(units * years), years)
    return table.assign(
        firm=[f"F{at:03}" for at in firm],
        year=2005 + year,
        age=rng.integers(1, 60, units)[firm] + year,
    )


def daily_cycles(rng: np.random.Generator, days: int = 730) -> pd.DataFrame:
    dates = pd.date_range("2022-01-01", periods=days)
    season = np.sin(np.arange(days) * 2 * np.pi / 365.25)
    level = np.array([1, 1, 1.05, 1.1, 1.3, 0.6, 0.15])[dates.day_of_week] * (1 + season / 4)
    temp = 11 + 9 * season + pd.Series(rng.normal(0, 5, days)).ewm(alpha=0.4).mean()
    return pd.DataFrame({"date": dates, "orders": rng.poisson(400 * level), "temp": temp.round(1)})


def hourly_cycles(rng: np.random.Generator, hours: int = 1000) -> pd.DataFrame:
    times = pd.date_range("2023-06-01", periods=hours, freq="h")
    sun = np.sin((times.hour.to_numpy() - 6) * np.pi / 12).clip(0)
    power = (
        5
        * sun
        * rng.uniform(0.4, 1, hours // 24 + 1).repeat(24)[:hours]
        * rng.normal(1, 0.06, hours)
    ).round(2)
    load = 2 + sun + rng.gamma(6, 0.05, hours)
    return pd.DataFrame(
        {
            "time": times,
            "power": power,
            "load": load.round(2),
            "meter": (9000 + load.cumsum()).round(1),
        }
    )


DRAWS: tuple[Draw, ...] = (
    *(skewed, rounded, sorted_by_group, sorted_by_value, censored),
    *(prices_and_counts, blocks, panel, daily_cycles, hourly_cycles),
)


def questions(seeds: Iterable[int]) -> pd.Series:
    """The mean for each kind of table."""
    counts = {
        (draw.__name__, seed): shooting.screen(draw(np.random.default_rng(seed)))
        .findings()["finding"]
        .nunique()
        for seed in seeds
        for draw in DRAWS
    }
    return pd.Series(counts).groupby(level=0).mean()


if __name__ == "__main__":
    means = questions(range(100, 120))
    print(means.round(2).to_string(), f"Mean: {means.mean():.2f}", sep="\n")
