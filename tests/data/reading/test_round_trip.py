"""Seeded properties: a table in a random dialect reads back, and damage is never a crash."""

import csv
import gzip
import io
import random

import numpy as np
import pandas as pd
import pytest

import precigraph as pg
from reading_cases import read

WESTERN = ["NA", "TRUE", "SEPT2", "007", "Nestlé", "a b", "x,y", "p;q", 'say "hi"', "<b>x</b>"]
WESTERN += ["=1+1", "[a](b)", "BRK.B", "null", "O'Neil", "1007_s_at", "w", "Größe"]
UNIVERSAL = [*WESTERN, "тест", "遺伝子", "α-2"]
DATE_FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%b %d, %Y", "%Y%m%d", "%d-%b-%y"]


def random_file(seed):
    """The bytes of a random table in a random dialect, with its names and values."""
    draw, rng = random.Random(seed), np.random.default_rng(seed)
    encoding = draw.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    n, p = draw.randint(6, 25), draw.randint(2, 9)
    names = [*draw.sample(WESTERN if encoding == "cp1252" else UNIVERSAL, p - 1), "last"]
    values = (rng.standard_normal((n, p)) * 10.0 ** rng.integers(0, 6, p)).round(2)
    values[rng.integers(n), rng.integers(p)] = np.nan
    separator, decimal = draw.choice(",;\t| "), draw.choice(".,")
    thousands = draw.choice(["", "", ",.".replace(decimal, ""), "'", "\u00a0"])
    currency = draw.choice(["{}", "{}", "${}", "{} €"])
    marker = draw.choice(["NA", "NaN", "#N/A"] + [""] * (separator != " "))

    def spell(value):
        digits = f"{value:,.2f}".translate({ord(","): thousands, ord("."): decimal})
        return marker if np.isnan(value) else currency.format(digits)

    cells = [list(map(spell, row)) for row in values]
    days = pd.bdate_range("2021-03-10", periods=n).strftime(draw.choice(DATE_FORMS))
    ids = [f"s{at}" for at in range(n)]
    shape = draw.choice(["bare", "id", "r", "dates", "newest first", "genes", "long"])
    if shape == "bare":
        rows = [names, *cells]
    elif shape == "genes":
        rows = [["gene", *ids], *([x, *row] for x, *row in zip(names, *cells, strict=True))]
    elif shape == "long":
        rows = [["date", "ticker", "close"]]
        rows += [[days[i], names[j], cells[i][j]] for i in range(n) for j in range(p)]
    else:
        keys = ids if shape in ("id", "r") else days
        body = [[key, *row] for key, row in zip(keys, cells, strict=True)]
        corner = {"id": ["id"], "r": draw.choice([[], [""]])}.get(shape, ["Date"])
        rows = [corner + names, *body[:: -1 if shape == "newest first" else 1]]
    rows.insert(draw.randint(1, len(rows)), [])
    rows[:0] = draw.choice([[], [], [["Results"], []], [["#comment"]]])
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=separator,
        lineterminator=draw.choice(["\n", "\r\n", "\r"]),
        quoting=draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]) if separator != " " else 1,
    ).writerows(rows)
    content = text.getvalue().encode(encoding)
    return gzip.compress(content) if draw.random() < 0.1 else content, tuple(names), values


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_a_random_dialect_reads_back(first):
    for seed in range(first, first + 50):
        content, names, values = random_file(seed)
        table = read(content, name=f"seed {seed}")
        assert table.names == names, seed
        np.testing.assert_array_equal(table.values, values, f"seed {seed}")


def damaged_file(seed):
    draw, content = random.Random(seed), bytearray(random_file(seed)[0])
    for _ in range(draw.randint(1, 6)):
        at = draw.randrange(len(content) + 1)
        scrap = draw.choice([b"", b"\n", b",", b'"', b"#", b"\t", b"\xff", b"\n#", b"1e999"])
        content[at : at + draw.choice([0, 1, 20, 2000])] = scrap
    options = {
        "header": draw.random() < 0.5,
        "skip_rows": draw.choice([0, 1, 99]),
        "skip_footer": draw.choice([0, 1, 99]),
        "separator": draw.choice(",; "),
        "decimal": draw.choice(".,"),
        "layout": "long",
        "kind": "covariance",
        "orientation": "rows",
        "id_column": draw.choice([False, "last"]),
        "label_column": "last",
        "labels": bytes(content),
    }
    return bytes(content), dict(draw.sample(sorted(options.items()), draw.randint(0, 2)))


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_damaged_file_is_read_or_refused_in_words():
    outcomes = set()
    for seed in range(300):
        content, options = damaged_file(seed)
        try:
            assert not np.isinf(read(content, **options).values).any()
            outcomes.add("read")
        except pg.InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
