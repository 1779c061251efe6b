"""Long texts go through the kernels, and short ones through Python. Both must agree with `float`."""

import random

import numpy as np
import pytest

from solver import InputError, Model
from solver.formats.text.numbers import Numbers
from solver.model.uai_text import write_uai
from tests.formats.files import assert_same, read

PADDING = "1 " * 40_000


def random_number(chance):
    whole, fraction = ("".join(chance.choices("0123456789", k=chance.choice([1, 1, 3, 8, 15, 22]))) for _ in "ab")
    power = str(chance.choice([0, 5, 22, 23, 320])).zfill(chance.choice([1, 6]))
    exponent = chance.choice("eE") + chance.choice(["", "+", "-"]) + power
    body = chance.choice([whole, f"{whole}.", f".{fraction}", f"{whole}.{fraction}"])
    return chance.choice(["", "", "-", "+"]) + body + chance.choice(["", exponent])


def test_every_number_is_rounded_as_python_rounds_it():
    chance = random.Random(0)
    words = [random_number(chance) for _ in range(50_000)] + ["9007199254740993", "18446744073709551617", "-inf"]
    text = "".join(word + chance.choice([" ", "\n", "\t ", "\f"]) for word in words).rstrip()
    assert Numbers(text.encode(), 0, []).ahead(10**6).tobytes() == np.array([float(word) for word in words]).tobytes()


@pytest.mark.parametrize("word", ["nan", "1_0", "1e", "1e+", "e5", ".", "-", "--1", "1-", "1.2.3", "1e5.0", "1x", "1:"])
def test_a_word_far_into_a_text_is_refused_with_its_line(word):
    with pytest.raises(InputError, match=r"line 3: .* is not a number"):
        Numbers(f"{PADDING}\n{PADDING}\n{word} 1".encode(), 0, []).ahead(10**6)


def test_a_long_file_with_scopes_of_every_size():
    chance = np.random.default_rng(0)
    scopes = [chance.choice(50, size, replace=False).tolist() for size in chance.integers(0, 7, 5000)]
    model = Model.from_tables([(scope, chance.integers(-9, 9, [2] * len(scope)) / 4) for scope in scopes])
    text = write_uai(model)
    assert_same(read(text, "m.LG"), model)
    assert_same(read(text.replace(".", ","), "m.LG"), model)
    with pytest.raises(InputError, match="factor 4999"):
        read(text.rstrip().rpartition("\n")[0], "m.LG")
