"""Seeded mutations of every kind of file give a usable model or one clear error. FUZZ_ROUNDS asks for more."""

import math
import os
import random
import re

import numpy as np
import pytest

from solver import InputError
from solver.formats import FORMATS, apply_evidence
from solver.formats.assignments import read_initial
from solver.model.uai_text import write_uai
from tests.formats import files
from tests.formats.files import read
from tests.formats.seeds import SEEDS
from tests.formats.test_assignments import GARDEN, WRITTEN

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "400"))
WORDS = [
    *b"0 1 2 -1 -0 33 0.5 1,5 1e100 -1e100 1e308 1e999 1e-999 -inf inf nan 10001 4294967296 BAYES MARKOV c".split(),
    *b'# , ; " { } . e weight #{0} \xff \xc2\xa0 \xef\xbc\x83 \xff\xfe \0 \x1b'.split(b" "),
    *(b"", b"\n", b"\r", b"\t", b"9" * 30, b"9" * 5000, b"1e" + b"9" * 400, b"1e-" + b"9" * 400),
]


def mutated(data, chance):
    for _ in range(chance.choice([1, 1, 2, 5])):
        at = chance.randrange(len(data) + 1)
        word = re.compile(rb"[^\s,;]*").match(data, at).end()
        start, other = data.rfind(b" ", 0, at) + 1, chance.randrange(len(data) + 1)
        data = chance.choice(
            [
                data[:at] + chance.randbytes(1) + data[at + 1 :],
                data[:at] + chance.choice(WORDS) + data[word:],
                data[:start] + chance.choice(WORDS) + data[word:],
                data[:at] + b" " + chance.choice(WORDS) + b" " + data[at:],
                data[:at] + data[at + chance.randrange(20) :],
                data[:at] + data[other : other + chance.randrange(40)] + data[at:],
                data[:at],
            ]
        )
    return data


def outcome(data, name, format, chance):
    try:
        if name.endswith(".evid"):
            return apply_evidence(read(files.UAI), data, name)
        ways = [(name, None), (name, None), (name, format), ("nameless", None), (name, chance.choice([*FORMATS]))]
        return read(data, *chance.choice(ways))
    except InputError as error:
        return str(error)


def test_every_format_has_a_seed_that_it_reads():
    assert {format for format, _, _ in SEEDS} == set(FORMATS)
    assert len({name for _, name, _ in SEEDS}) == len(SEEDS)
    for format, name, data in SEEDS:
        assert name.endswith(".evid") or read(data, name, format).variable_count


@pytest.mark.parametrize(("format", "name", "original"), SEEDS, ids=[name for _, name, _ in SEEDS])
def test_a_mutated_file_gives_a_model_or_a_clear_error(format, name, original):
    is_slow = len(original) > 10_000 or format in ("hugin", "xdsl", "xmlbif")  # those start a process
    for seed in range(ROUNDS // (10 if is_slow else 1)):
        chance = random.Random(f"{name} {seed}")
        result = outcome(mutated(original, chance), name, format, chance)
        if isinstance(result, str):
            assert result.isprintable(), seed
            assert 15 < len(result) < 400, (seed, result)
            continue
        assert all(notice.isprintable() for notice in result.notices), seed
        assert len(set(result.names)) in (0, result.variable_count), seed
        assert result.value(result.states - 1) < math.inf, seed
        assert np.array_equal(read(write_uai(result), "again.LG").flat.tables, result.flat.tables), seed


@pytest.mark.parametrize("name", WRITTEN)
def test_a_mutated_assignment_gives_a_feasible_one_or_a_clear_error(name):
    for seed in range(ROUNDS):
        data = mutated(WRITTEN[name].encode(), random.Random(f"{name} {seed}"))
        try:
            initial = read_initial(GARDEN, data, name)
        except InputError as error:
            messages = [str(error)]
        else:
            messages = initial.notices
            assert GARDEN.value(initial.assignment) > -math.inf, seed
        assert all(message.isprintable() and 15 < len(message) < 400 for message in messages), (seed, messages)
