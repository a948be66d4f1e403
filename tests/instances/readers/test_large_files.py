"""The short cuts for large files give what the usual reading gives."""

import io
import random
import re

import pytest

from looplayout.instances import InputError, read
from looplayout.instances.readers.charts import lolib
from looplayout.instances.readers.vocabulary import STORE_LIKE, in_natural_order, key, worded


def outcome(text):
    try:
        instance = read(io.StringIO(text), format="lolib")
    except InputError as error:
        return str(error)
    return instance.unrounded[0].tolist(), instance.exact_unit, instance.notes


@pytest.mark.parametrize(
    "cells",
    [
        "0 1\n2 0\n",
        "0\t007\n\n-2 0",
        "0 1-2 0",
        "0 1 - 2 0",
        "0 --1 2 0",
        "0 1 2 0 -",
        "0 1 2",
        "0 1 2 0 5",
        "0 1.5 2 0",
        f"0 {2**63 - 1} 2 0",
        f"0 {-(2**63)} 2 0",
        f"0 {10**30} {-(10**30)} 0",
        "0 ١ 2 0",
    ],
)
def test_a_matrix_of_whole_numbers_reads_as_any_other(monkeypatch, cells):
    quick = outcome(f"2\n{cells}")
    monkeypatch.setattr(lolib, "_whole_numbers", lambda text: None)

    assert quick == outcome(f"2\n{cells}")


def test_labels_sort_by_their_words_and_by_the_values_of_their_numbers():
    def by_pieces(label):
        pieces = re.split(r"(\d+)", label.casefold())
        return [int(piece) if k % 2 else piece for k, piece in enumerate(pieces)], label

    rng = random.Random(0)
    labels = ["".join(rng.choices("0019aAb -.", k=rng.randint(1, 5))) for _ in range(3000)]

    assert in_natural_order(labels) == sorted(set(labels), key=by_pieces)


def test_a_word_is_found_among_labels_that_differ_only_in_digits():
    labels = ["n1", "Depot (3)", "n2", "Depot 3", "Depot (4)", "Кладовая", "17"]

    assert worded(labels, STORE_LIKE.fullmatch) == ["Depot (3)", "Depot (4)", "Кладовая"]


def test_plain_labels_have_the_keys_of_their_other_spellings():
    assert [key(label) for label in ("007", "0", "M1")] == [key(label) for label in ("7.0", "00.", " m1 ")]
