"""Studies with a known effect of x on y. In `estimated`, all columns but `c` and `w` confound."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from cgstrong import estimate_effect


def coin(rng, log_odds):
    return 1 * (rng.logistic(size=len(log_odds)) < log_odds)


def linear(rng, rows):
    z, error = rng.normal(size=(2, rows))
    x = coin(rng, z)
    return {"z": z, "x": x, "y": x + z + error}


def curved(rng, rows):
    z = rng.uniform(20, 80, rows).round(1)
    bowl = ((z - 50) / 17) ** 2
    x = coin(rng, 0.8 * (bowl - 1))
    return {"z": z, "x": x, "y": x + bowl + rng.normal(size=rows)}


def product(rng, rows):
    z, v = rng.integers(2, size=(2, rows))
    x = coin(rng, 2.8 * z * v - 1.4)
    return {"z": z, "v": v, "x": x, "y": x + 3 * z * v + rng.normal(size=rows)}


def modifier(rng, rows):
    """The effect is 2 in all rows, and 10/3 among the treated."""
    z = rng.integers(2, size=rows)
    x = 1 * (rng.random(rows) < 0.1 + 0.4 * z)
    return {"z": z, "x": x, "y": 4 * x * z + z + rng.normal(size=rows)}


def arms(rng, rows):
    """The effect of b is 0, and that of c is 1."""
    z = rng.integers(2, size=rows)
    x = np.where(
        z, *(rng.choice([*"abc"], rows, p=p) for p in ([0.1, 0.45, 0.45], [0.5, 0.05, 0.45]))
    )
    return {"z": z, "x": x, "y": z + 2 * z * (x == "c") + rng.normal(size=rows)}


def dose(rng, rows):
    z, own, error = rng.normal(size=(3, rows))
    return {"z": z, "x": z**2 + own, "y": 2 * z**2 + own + error}


def codes(rng, rows):
    site = rng.integers(40, size=rows)
    level = rng.normal(size=40)[site]
    x = coin(rng, level)
    return {"z": site + 101, "x": x, "y": x + level + rng.normal(size=rows)}


def weighted(rng, rows):
    """A third of the rows with z = 0 are sampled. The effect is 2 once that is undone."""
    frame = pd.DataFrame(modifier(rng, 2 * rows)).eval("w = 3 - 2 * z")
    return frame[rng.random(2 * rows) * frame.w < 1]


def clustered(rng, rows):
    """Clusters differ in their chance of treatment and in their effect."""
    c = rng.integers(50, size=rows)
    odds, gain = rng.normal(0, 0.7, (2, 50))[:, c]
    z, error = rng.uniform(-2, 2, rows), rng.normal(size=rows)
    x = coin(rng, odds + 0.7 * (z**2 - 1.3))
    return {"z": z, "c": c, "x": x, "y": x * (1 + gain) + 2 * z**2 + error}


def risks(rng, rows):
    """A third of the rows have a risk of 0.7, and the others of 0.1. The treatment halves it."""
    z = rng.uniform(-1.5, 1.5, rows)
    x = coin(rng, 1.2 * (z**2 - 0.75))
    return {"z": z, "x": x, "y": 1 * (rng.random(rows) < np.where(z**2 > 1, 0.7, 0.1) / (1 + x))}


def corner(rng, rows):
    """Three thresholds must all be passed, which no curve or product of lines can follow."""
    z, v, u = rng.uniform(-1, 1, (3, rows))
    inside = (z > -0.2) & (v > -0.2) & (u > -0.2)
    x = coin(rng, 2 * inside - 1)
    return {"z": z, "v": v, "u": u, "x": x, "y": x + 4 * inside + rng.normal(size=rows) / 2}


def ratio(rng, rows):
    """What counts is whether a body mass index passes 28, but the table has height and weight."""
    height, index, other = rng.normal([[1.7], [26], [0]], [[0.1], [4.5], [1]], (3, rows))
    x = coin(rng, 2 * (index > 28) - 1)
    y = x + 2 * (index > 28) + rng.normal(size=rows)
    return {"height": height, "weight": index * height**2, "z": other, "x": x, "y": y}


def waves(rng, rows):
    """Two of six confounders make hills and hollows, which neither shows alone."""
    z = rng.random((6, rows))
    height = np.sin(6 * z[0]) * np.cos(6 * z[1])
    x = coin(rng, 1.5 * height)
    return {**dict(zip("abdefg", z)), "x": x, "y": x + 2 * height + rng.normal(size=rows)}


def ridge(rng, rows):
    """The sum of six confounders makes a wave."""
    z = rng.normal(size=(6, rows))
    height = np.cos(0.7 * z.sum(axis=0))
    x = coin(rng, 1.2 * height)
    return {**dict(zip("abdefg", z)), "x": x, "y": x + 2 * height + rng.normal(size=rows)}


def disguised(rng, rows):
    """The study of Kang and Schafer (2007), in which the causes are seen only in disguise."""
    a, b, c, d = rng.normal(size=(4, rows))
    x = coin(rng, -a + b / 2 - c / 4 - d / 10)
    y = 210 + x + 27.4 * a + 13.7 * (b + c + d) + rng.normal(size=rows)
    seen = np.exp(a / 2), b / (1 + np.exp(a)) + 10, (a * c / 25 + 0.6) ** 3, (b + d + 20) ** 2
    return {**dict(zip("abde", seen)), "x": x, "y": y}


def skewed_dose(rng, rows):
    """The outcome follows the dose's logarithm, and the average slope is 1."""
    z, own, error = rng.normal(size=(3, rows))
    x = np.exp(z / 2 + own + 1.25 / 2)
    return {"z": z, "x": x, "y": np.log(x) + z + error}


def mostly_zero(rng, rows):
    z, own, error = rng.normal(size=(3, rows))
    x = coin(rng, z - 1) * np.exp(own)
    return {"z": z, "x": x, "y": x + z**2 + error}


def corner_dose(rng, rows):
    z, v, u, own, error = rng.normal(size=(5, rows))
    inside = (z > -0.2) & (v > -0.2) & (u > -0.2)
    return {"z": z, "v": v, "u": u, "x": 2 * inside + own, "y": 5 * inside + own + error}


def ring(rng, rows):
    z, v, own, error = rng.normal(size=(4, rows))
    inside = z**2 + v**2 < 1
    return {"z": z, "v": v, "x": 2 * inside + own, "y": 5 * inside + own + error}


def steep_dose(rng, rows):
    """The study of Hirano and Imbens (2004), with a line added to make the average slope 1."""
    z, v = rng.exponential(size=(2, rows))
    x = rng.exponential(1 / (z + v))
    y = 4 * x + (z + v) * np.exp(-x * (z + v)) + rng.normal(size=rows)
    return {"z": z, "v": v, "x": x, "y": y}


def schools(rng, rows):
    """Half of 40 schools are treated."""
    school = np.arange(rows) % 40
    x, (z, error) = rng.permutation(40)[school] % 2, rng.normal(size=(2, rows))
    return {"school": school, "z": z, "x": x, "y": x + z + rng.normal(0, 0.5, 40)[school] + error}


def series(rng, rows):
    """Each day keeps nine tenths of the day before, in the treatment and in the noise."""
    x, error = lfilter([1], [1, -0.9], rng.normal(size=(2, rows + 100)))[:, 100:]
    return {"date": pd.date_range("2020-01-01", periods=rows), "x": x, "y": x + error}


def firms_and_years(rng, rows):
    firm, year = np.divmod(np.arange(rows), 20)
    x, error = rng.normal(size=(2, rows))[:, firm] + rng.normal(size=(2, 20))[:, year]
    x = x + rng.normal(size=rows)
    return {"firm": firm, "year": year + 2000, "x": x, "y": x + error + rng.normal(size=rows)}


def independent(rng, rows):
    """The columns beside the study tie nothing."""
    spare = {"school": rng.integers(40, size=rows), "age": rng.integers(20, 70, rows)}
    return {**linear(rng, rows), **spare, "date": pd.date_range("2020-01-01", periods=rows)}


def few_events(rng, rows):
    """One row in 20 is treated, and the risk is 2% either way."""
    return {"x": 1 * (np.arange(rows) % 20 == 0), "y": 1 * (rng.random(rows) < 0.02)}


def few_treated(rng, rows):
    x = 1 * (np.arange(rows) < 3)
    return {"x": x, "y": x + rng.normal(size=rows)}


def spare_gaps(rng, rows):
    """In a trial, z was looked up mostly where the outcome is high."""
    x, (z, error) = rng.integers(2, size=rows), rng.normal(size=(2, rows))
    y = x + 0.3 * z + error
    return {"z": np.where(coin(rng, 3 * y - 3), z, np.nan), "x": x, "y": y}


def gaps_by_outcome(rng, rows):
    frame = pd.DataFrame(linear(rng, rows))
    return frame.assign(z=frame.z.where(coin(rng, 3 - 2 * frame.y) == 1))


def gaps_by_value(rng, rows):
    frame = pd.DataFrame(linear(rng, rows))
    return frame.assign(z=frame.z.where(coin(rng, 1.6 - 2 * frame.z) == 1))


def instrumented(rng, instruments, moved):
    """A hidden cause makes most of the noise in both x and y."""
    hidden, own, error = rng.normal(size=(3, len(moved)))
    x = moved + hidden + own / 2
    return {**instruments, "x": x, "y": x + hidden + error / 2}


def weak_instrument(rng, rows):
    z = rng.normal(size=rows)
    return instrumented(rng, {"z": z}, 0.04 * z)


def judges(rng, rows):
    judge = rng.integers(100, size=rows)
    return instrumented(
        rng, {"z": judge.astype(str).astype(object) + "j"}, rng.normal(0, 0.5, 100)[judge]
    )


def genes(rng, rows):
    alleles = rng.binomial(2, 0.3, (20, rows))
    named = {f"z{at}": own for at, own in enumerate(alleles)}
    return instrumented(rng, named, alleles.sum(axis=0) / 10)


def drawn(design, rows=1000, seed=0):
    return pd.DataFrame(design(np.random.default_rng(seed), rows))


def estimated(columns, **options):
    """Estimate with the set, the clusters and the weights that some columns have."""
    frame = pd.DataFrame(columns)
    named = {option: name for option, name in (("cluster", "c"), ("weights", "w")) if name in frame}
    adjust = [name for name in frame if name not in ("x", "y", "c", "w")]
    return estimate_effect(frame, "x", "y", adjust, **named | options)


def holds(found, truth, widest):
    """Tell whether an interval holds the truth, and not just by being wide."""
    low, high = found.interval
    return low < truth < high < low + widest
