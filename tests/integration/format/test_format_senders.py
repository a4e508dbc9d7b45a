"""What a dishonest sender can make, who knows the secret. No flipped bit gets this far."""

import pytest

import rhibe
import test_format as f
from test_format import digest, prf, sized
from test_format_signatures import ALICE, BOB, CAROL, T, bases, chunks, identity, masked, world

M, OTHER = b"m" * 32, b"n" * 32


def stanza(s, names, m=M, drift=0, spoilt=None):
    """`drift` takes the header off its secret's coins, and `spoilt` squares one element."""
    coins = f.scalar(prf(m, "coins", s.fingerprint + T + identity(names))) + drift
    powers = enumerate(bases(s, names, T))
    header = [f.product(s, [base], [coins << (at == spoilt)]) for at, base in powers]
    return identity(names) + b"".join(header) + masked(f.product(s, [s.omega], [coins]), header, m)


def sealed(s, stanzas, texts=(b"hello",), m=M):
    front = f.MAGIC + bytes([1, f.CIPHERTEXT]) + s.suite + s.fingerprint + T
    front += len(stanzas).to_bytes(2, "big") + sized(b"".join(stanzas))[4:]
    aead, parts = chunks(m, front, b"", texts, 1)
    payload = b"".join(aead.encrypt(nonce, text, None) for nonce, (text,) in parts)
    # Whichever secret seals the payload, the commitment is to M.
    return front + prf(M, "commitment", digest("preamble", sized(front))) + payload


def refused(key, ciphertext):
    with pytest.raises(rhibe.DecryptionError):
        world().p.decrypt(key, ciphertext)


def test_a_header_must_be_the_one_that_its_secret_gives():
    w = world()
    assert w.p.decrypt(w.eng, sealed(w.s, [stanza(w.s, ALICE)])) == b"hello"
    refused(w.alice, sealed(w.s, [stanza(w.s, ALICE, drift=1)]))
    # An ancestor's pairings skip that element, so she would read what the recipient cannot.
    refused(w.eng, sealed(w.s, [stanza(w.s, ALICE, spoilt=2)]))


def test_two_recipients_cannot_be_given_two_secrets():
    w = world()
    stanzas = [stanza(w.s, ALICE), stanza(w.s, CAROL, OTHER)]
    assert w.p.decrypt(w.alice, sealed(w.s, stanzas)) == b"hello"
    # As if one payload opened under both keys, which GCM allows.
    refused(w.carol, sealed(w.s, stanzas, m=OTHER))


@pytest.mark.parametrize("flaw", [{"drift": 1}, {"spoilt": 0}, {"m": OTHER}])
@pytest.mark.parametrize("decoy", [BOB, ALICE, ALICE[:1]])
def test_no_decoy_hides_from_an_ancestor_what_a_descendant_reads(decoy, flaw):
    w = world()
    message = sealed(w.s, [*[stanza(w.s, decoy, **flaw)] * 3, stanza(w.s, ALICE)])
    for key in [w.alice, w.eng]:
        opened = w.p.open(key, message)
        assert (opened.plaintext, opened.recipient) == (b"hello", "eng/alice")


def test_a_text_has_one_payload():
    w, full = world(), bytes(65536)
    stanzas = [stanza(w.s, ALICE)]
    assert w.p.decrypt(w.alice, sealed(w.s, stanzas, [full, b"x"])) == full + b"x"
    refused(w.alice, sealed(w.s, stanzas, [full, b""]))


def test_a_recipient_may_be_as_deep_as_the_system_and_no_deeper():
    w, deepest = world(), [*ALICE, b"x"]
    whole = stanza(w.s, deepest)
    assert w.p.decrypt(w.eng, sealed(w.s, [whole])) == b"hello"
    deeper = identity([*deepest, b"y"]) + bytes(w.s.header) + whole[len(identity(deepest)) :]
    refused(w.eng, sealed(w.s, [deeper]))
