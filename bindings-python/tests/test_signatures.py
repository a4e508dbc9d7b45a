"""What is Python's own in signatures. The cross-language suite covers the rest."""

import io

import pytest

import rhibe


@pytest.fixture
def alices(tmp_path):
    root = rhibe.Authority.setup("tree")
    key = root.issue("alice")
    root.publish(tmp_path, since=root.params.current_period() - 5)
    return rhibe.Keyring(tmp_path, key)


def test_decrypt_checks_a_sender_only_when_it_is_given_one(alices):
    params = alices.board.sender_params
    old = alices.key(params.current_period() - 5)
    sealed = params.encrypt("alice", old.period, b"hello", signer=old)

    def streamed(call, *key, **options):
        call(*key, io.BytesIO(sealed), sink := io.BytesIO(), **options)
        return sink.getvalue()

    for decrypt in [
        lambda **options: alices.decrypt(sealed, **options),
        lambda **options: params.decrypt(old, sealed, **options),
        lambda **options: streamed(alices.decrypt_stream, **options),
        lambda **options: streamed(params.decrypt_stream, old, **options),
    ]:
        assert decrypt() == decrypt(sender="alice", since=old.period) == b"hello"
        for options in [{"sender": "alice"}, {"sender": "bob", "since": 0}]:
            with pytest.raises(rhibe.SignatureError):
                decrypt(**options)
        with pytest.raises(rhibe.InvalidInputError, match="since needs a sender"):
            decrypt(since=0)


def test_a_message_shows_its_sender_and_not_its_text(alices):
    message = alices.open(alices.encrypt("alice", b"hello", sign=True))
    assert (message.plaintext, message.sender.names) == (b"hello", ("alice",))
    assert "alice" in repr(message) and "hello" not in repr(message)


def test_a_file_is_signed_a_piece_at_a_time(alices):
    class Cautious(io.BytesIO):
        def read(self, size=-1):
            assert 0 < size <= 2**20
            return super().read(size)

    params, data = alices.board.sender_params, bytes(3 * 2**20)
    key = alices.key(params.current_period())
    signature = params.sign(key, Cautious(data), armor=True)
    assert params.verify(signature.decode(), Cautious(data), "alice") == key.period
    with pytest.raises(TypeError):
        params.sign(key, "text")
