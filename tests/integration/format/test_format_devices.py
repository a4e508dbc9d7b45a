"""Requests and grants, read and made from docs/format.md alone, with another library's HPKE."""

import os

import pytest
from cryptography.hazmat.primitives import hpke
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey, X25519PublicKey

import rhibe
from servers import User
from test_format import MAGIC, binary, digest, number, sized

HPKE = hpke.Suite(hpke.KEM.X25519, hpke.KDF.HKDF_SHA256, hpke.AEAD.CHACHA20_POLY1305)


def with_checksum(data):
    return data + digest("checksum", data)[:16]


def grant(request, keys):
    head = MAGIC + bytes([1, 20]) + keys[0][11:45] + digest("device-request", request)
    public = X25519PublicKey.from_public_bytes(request[-48:-16])
    sealed = HPKE.encrypt(b"".join(map(sized, keys)), public, digest("grant", head))
    return with_checksum(head + sealed)


def test_a_request_of_our_own_has_its_code_and_is_granted():
    root, secret = rhibe.Authority.setup("tree", capacity=4), X25519PrivateKey.generate()
    prefix = MAGIC + bytes([1, 19, 0, 0]) + bytes.fromhex(root.params.fingerprint)
    request = with_checksum(prefix + b"\x05phone" + secret.public_key().public_bytes_raw())
    loaded, bits = (
        rhibe.DeviceRequest.from_bytes(request),
        number(digest("device-request", request)),
    )
    code = "".join("0123456789ABCDEFGHJKMNPQRSTVWXYZ"[bits >> 251 - 5 * n & 31] for n in range(20))
    assert (loaded.label, loaded.code.replace("-", "")) == ("phone", code)
    assert loaded.nonce == digest("sign-in-nonce", request).hex()

    granted = root.grant(loaded, "zoe").to_bytes()
    assert granted[45:77] == digest("device-request", request)
    plain = HPKE.decrypt(granted[77:-16], secret, digest("grant", granted[:77]))
    assert plain == sized(plain[8:]) and rhibe.PrivateKey.from_bytes(plain[8:]).identity == "zoe"


@pytest.mark.skipif(os.name != "posix", reason="it needs a shell")
def test_anyone_can_make_a_grant_but_none_of_another_suite_is_kept(tmp_path):
    root, user = rhibe.Authority.setup("tree", capacity=4), User(tmp_path)
    root.publish(tmp_path / "board")
    user.run("rhibe request --board board -o request")
    request = bytes(binary((tmp_path / "request").read_bytes()))
    other = rhibe.Authority.setup("history-free", capacity=1).issue("zoe").to_bytes()
    relabelled = with_checksum(other[:13] + request[13:45] + other[45:-16])
    (tmp_path / "forged").write_bytes(grant(request, [relabelled]))
    (tmp_path / "real").write_bytes(grant(request, [root.issue("zoe").to_bytes()]))
    assert "not of its system's suite" in user.run("rhibe accept forged", 14)
    assert user.run("rhibe accept real; rhibe status").startswith("zoe\n")
