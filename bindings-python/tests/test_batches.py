"""A table's column as a batch."""

import io
import itertools
import pickle

import numpy
import pandas
import pyarrow
import pytest

import rhibe

CELLS = [b"52000", None, b"", b"trailing\0"]


@pytest.mark.parametrize(
    "column",
    [
        list,
        tuple,
        iter,
        lambda it: numpy.array(it, object),
        lambda it: pandas.Series(it, index=[9, 7, 5, 3]),
        lambda it: pandas.Series(it, dtype=pandas.ArrowDtype(pyarrow.binary())),
        lambda it: pandas.Series(it).reindex([0, 8, 2, 3]),
        lambda it: pyarrow.chunked_array([it]),
        lambda it: [cell and bytearray(cell) for cell in it],
    ],
)
def test_any_column_will_do(team, column):
    batch = team.board.encrypt_batch("team", column(CELLS), aad=range(4))
    assert [record and len(record) for record in batch.records] == [25, None, 20, 29]
    opened = team.alice.open_batch(batch.header)
    assert opened.decrypt_many(column(batch.records), aad=numpy.arange(4)) == CELLS


def test_a_table_survives_parquet_and_a_shuffle(team):
    table = pandas.DataFrame({"id": [11, 12, 13, 14], "pay": CELLS})
    batch = team.board.encrypt_batch("team", table.pay, aad=table.id)
    stored = pandas.read_parquet(io.BytesIO(table.assign(pay=batch.records).to_parquet()))[::-1]
    opened = team.alice.open_batch(batch.header)
    assert opened.decrypt_many(stored.pay, aad=stored.id) == CELLS[::-1]
    with pytest.raises(rhibe.DecryptionError, match="position 0 "):
        opened.decrypt_many(stored.pay, aad=table.id)
    for same in (11, "11", b"11", numpy.int64(11)):
        assert opened.decrypt(batch.records[0], aad=same) == CELLS[0]
    assert opened.decrypt(None) is None
    assert pickle.loads(pickle.dumps(batch)) == batch and "52000" not in repr(batch)
    with pytest.raises(TypeError, match="secret"):
        pickle.dumps(opened)


def test_one_aad_may_serve_every_cell(team):
    batch = team.params.encrypt_batch("team", 2, CELLS, aad=b"pay")
    opened = team.params.open_batch(team.bob.key(2), batch.header)
    assert opened.decrypt_many(batch.records, aad=["pay"] * 4) == CELLS


@pytest.mark.parametrize(
    ("cells", "aad", "error", "words"),
    [
        ([b"", "text"], None, TypeError, "position 1: .*encode"),
        (numpy.arange(3), None, TypeError, "position 0: .*not int"),
        ([numpy.int64(3)], None, TypeError, "position 0"),
        (CELLS, 5, TypeError, "one column"),
        (b"one", None, TypeError, "one column"),
        ({b"key": b"value"}, None, TypeError, "one column"),
        (pandas.DataFrame({"a": CELLS}), None, TypeError, "one column"),
        (CELLS, [1.0, 2.0, 3.0, 4.0], TypeError, "position 0: .*not float"),
        (CELLS, [1, None, None, 4], rhibe.InvalidInputError, "position 2 is missing"),
        (CELLS, [1, 2, 3], rhibe.InvalidInputError, "4 items, but `aad` has 3"),
        (range(10**9), None, rhibe.InvalidInputError, "at most 100000000 cells"),
    ],
)
def test_a_slip_is_named(team, cells, aad, error, words):
    with pytest.raises(error, match=words):
        team.board.encrypt_batch("team", cells, aad=aad)


def test_the_leaver_cannot_open_a_later_batch(team):
    batch = team.board.encrypt_batch("team", itertools.repeat(b"x", 3))
    assert team.root.readers(batch.header) == ["alice"]
    with pytest.raises(rhibe.RevokedError):
        team.bob.open_batch(batch.header)


def test_an_array_that_trims_records_is_refused(team):
    batch = team.board.encrypt_batch("team", [b"x"])
    with pytest.raises(TypeError, match="dtype=object"):
        team.alice.open_batch(batch.header).decrypt_many(numpy.array(batch.records))


def test_a_long_column_has_one_count(team):
    cells = [b"%d" % number for number in range(70_000)]
    batch = team.board.encrypt_batch("team", cells, aad=cells)
    assert [int.from_bytes(it[:4], "big") for it in batch.records] == list(range(70_000))
    opened = team.alice.open_batch(batch.header)
    assert opened.decrypt_many(batch.records, aad=cells) == cells
    with pytest.raises(rhibe.DecryptionError, match="position 69999 "):
        opened.decrypt_many(batch.records, aad=[*cells[:-1], b"other"])
