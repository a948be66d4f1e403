import random
import re

import pytest

from looplayout._support.terminal import paragraph, table

HEADS = ["Solver", "Runs without a layout", "bnb-article:bound=pairs,condition=false", "Primal integral (s)"]


def words(text):
    return sorted(re.findall(r"[^\s:,]+", text))


def test_a_pipe_gets_one_line_a_row():
    assert len(table([HEADS * 5, ["x"] * 20])) == 2


def test_heads_are_folded_before_the_table_is_cut(monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    assert table([["Solver", "Runs without a layout", "Gap"], ["dp", "1,024", "0%"]]) == [
        "           Runs without a",
        "  Solver           layout  Gap",
        "  dp                1,024   0%",
    ]


@pytest.mark.parametrize("seed", range(30))
def test_any_table_fits_80_columns_with_every_word_and_figure_whole(seed, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    rng = random.Random(seed)
    heads = ["Instance", *rng.choices(HEADS, k=rng.randint(1, 12)), "Why"]
    rows = [
        [
            f"plant-{k}",
            *(f"{rng.randint(1, 10**7):,}" for _ in heads[2:]),
            "a long reason " * rng.randint(1, 9),
        ]
        for k in range(3)
    ]
    lines = table([heads, *rows], "<" + ">" * (len(heads) - 2) + "<")
    assert max(map(len, lines)) <= 80
    keys = ["Instance", "plant-0", "plant-1", "plant-2"] * lines.count("")
    assert words(" ".join(lines)) == words(" ".join([*heads, *keys, *(cell for row in rows for cell in row)]))
    assert all(cell in " ".join(lines) for row in rows for cell in row[1:-1])


def test_a_paragraph_fits_the_screen(monkeypatch):
    monkeypatch.setenv("COLUMNS", "12")
    assert paragraph("bnb-dual is the fastest", "  ") == ["bnb-dual is", "  the", "  fastest"]
