"""Which tokens, people and devices get keys from `rhibe serve-keys`."""

import base64
import hmac
import json

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519

import rhibe
from key_service import ANA, CLIENT, RAJ, Issuer
from test_format import digest, sized


def refused(firm, device, token, status, words):
    before = firm.authority.to_bytes()
    answer = firm.post(device, token)
    assert answer[0] == status and words in answer[1], answer
    assert token not in answer[1] and firm.authority.to_bytes() == before


def names(firm, device, token):
    status, keys = firm.post(device, token)
    assert status == 200, keys
    return [key.identity.removeprefix("acme/") for key in keys]


def test_a_token_gets_her_keys_and_again_changes_nothing(firm, issuer, service):
    phone = firm.device()
    token = issuer.token(phone, "Ana@Acme.org", sub="a-1")
    sealed = rhibe.Board(firm.home / "board").encrypt("acme/oncall", b"hello")
    keys = phone.fetch_keys(service, token)
    assert rhibe.Keyring(firm.home / "board", keys).decrypt(sealed) == b"hello"
    last, before = firm.authority.log()[-1], firm.authority.to_bytes()
    account = digest("account", sized(issuer.url.encode()) + sized(b"a-1"))
    assert sized(b"\x49" + ANA.encode()) + sized(account) in before
    assert sized(b"\x4a" + account) + sized(ANA.encode()) in before
    assert (last.action, last.operator) == ("grant", f"a-1 at {issuer.url}")
    assert [key.to_bytes() for key in phone.fetch_keys(service, token)] == [
        key.to_bytes() for key in keys
    ]
    assert firm.authority.to_bytes() == before
    firm.authority.sync({ANA: ["oncall", "eng"], RAJ: ["oncall"]})
    assert names(firm, phone, token) == [ANA, "eng", "oncall"]
    assert firm.authority.log()[-1].action == "grant"


def test_a_wrong_token_gets_nothing(firm, issuer, service):
    phone = firm.device()
    for changes, words in [
        ({"nonce": firm.device().request().nonce}, "another request"),
        ({"nonce": None}, "another request"),
        ({"aud": "wiki"}, "another app"),
        ({"aud": [CLIENT, "wiki"]}, "another app"),
        ({"aud": None}, "another app"),
        ({"azp": "wiki"}, "another app"),
        ({"iss": f"{issuer.url}/other"}, "another issuer"),
        ({"iss": f"{issuer.url}/"}, "another issuer"),
        ({"exp": -1}, "has expired"),
        ({"exp": None}, "malformed"),
        ({"iat": None}, "malformed"),
        ({"sub": ""}, "no text in the claim sub"),
        ({"iat": -660}, "sign in afresh"),
        ({"auth_time": -660}, "sign in afresh"),
        *(({claim: 3600}, "in the future") for claim in ["iat", "nbf", "auth_time"]),
        *(({"email_verified": it}, "verified") for it in [False, "false", None]),
        ({"email": None}, "no text in the claim email"),
        ({"headers": {"typ": "at+jwt"}}, "access token"),
        ({"headers": {"kid": "another"}}, "issuer's keys"),
    ]:
        refused(firm, phone, issuer.token(phone, **changes), 401, words)
    assert names(firm, phone, issuer.token(phone, email_verified="true", azp=CLIENT, nbf=-5))


def test_only_the_issuers_own_asymmetric_signature_counts(firm, issuer, service):
    def encode(data):
        return base64.urlsafe_b64encode(data).rstrip(b"=").decode()

    phone, forger = firm.device(), Issuer()
    claims, kid = issuer.claims(phone.request().nonce), issuer.public_key()["kid"]

    def body(header):
        return ".".join(encode(json.dumps(part).encode()) for part in [header, claims])

    refused(firm, phone, body({"alg": "none"}) + ".", 401, "not signed with RSA")
    form = serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
    signed = body({"alg": "HS256", "kid": kid})
    for secret in [issuer.key.public_key().public_bytes(*form), CLIENT.encode(), b""]:
        mac = encode(hmac.digest(secret, signed.encode(), "sha256"))
        refused(firm, phone, f"{signed}.{mac}", 401, "not signed with RSA")
    for headers in [{"kid": kid}, {"jwk": forger.public_key()}, {"jku": f"{issuer.url}/forged"}]:
        refused(firm, phone, forger.sign(claims, headers), 401, "issuer's keys")
    head, _, signature = issuer.token(phone, RAJ).split(".")
    swapped = f"{head}.{issuer.token(phone).split('.')[1]}.{signature}"
    refused(firm, phone, swapped, 401, "issuer's keys")
    assert "/forged" not in issuer.asked


@pytest.mark.parametrize(
    ("algorithm", "key"),
    [
        ("PS256", None),
        ("ES256", ec.generate_private_key(ec.SECP256R1())),
        ("ES384", ec.generate_private_key(ec.SECP384R1())),
        ("EdDSA", ed25519.Ed25519PrivateKey.generate()),
    ],
    ids=lambda it: it if isinstance(it, str) else "",
)
def test_other_algorithms(algorithm, key, firm, issuer):
    issuer.rotate(key, algorithm)
    with firm.serving(issuer.url):
        phone = firm.device()
        assert names(firm, phone, issuer.token(phone)) == [ANA, "oncall"]


def test_only_a_person_on_the_roster_by_her_exact_name(firm, issuer, service):
    phone, kim, zoe = firm.device(), "kim@acme.org", "zo\u00eb@acme.org"
    firm.authority.sync({ANA: ["oncall", "all@acme.org"], RAJ: [], kim: [], zoe: []})
    firm.authority.issue("eng")
    for claim, words in [
        ("eve@acme.org", "not on the roster"),
        ("oncall", "is a group"),
        ("all@acme.org", "is a group"),
        ("eng", "issued by hand"),
        ("\u212aim@acme.org", "only looks like one"),
        ("zoe\u0308@acme.org", "only looks like one"),
        ("zo\u00cb@acme.org", "only looks like one"),
        (f" {ANA}", "only looks like one"),
        (f"{ANA}\u00a0", "only looks like one"),
        ("a\u200bna@acme.org", "only looks like one"),
        ("\u0430na@acme.org", "not on the roster"),
        (f"acme/{ANA}", "not on the roster"),
        (f"{ANA}/phone", "not on the roster"),
        ("a" * 300, "no name here"),
    ]:
        refused(firm, phone, issuer.token(phone, claim), 403, words)
    assert names(firm, phone, issuer.token(phone, zoe)) == [zoe]


def test_a_domain_adds_its_own_addresses_unless_they_are_held_back(firm, issuer):
    phone = firm.device()
    firm.authority.sync({RAJ: ["all@acme.org"]})
    with firm.serving(issuer.url, "--domain Acme.org"):
        for claim in [
            *(f"eve@{it}" for it in ["evil-acme.org", "a.acme.org", "acme.org.evil.org"]),
            *("eve@evil.org@acme.org", "@acme.org", "acme.org", "r\u0430j@acme.org"),
        ]:
            refused(firm, phone, issuer.token(phone, claim), 403, "not on the roster")
        refused(firm, phone, issuer.token(phone, "all@acme.org"), 403, "is a group")
        refused(firm, phone, issuer.token(phone), 403, "admits her")
        refused(firm, phone, issuer.token(phone, "e@acme.org", email_verified=False), 401, "verif")
        assert names(firm, phone, issuer.token(phone, "eve@acme.org")) == ["eve@acme.org"]


def test_a_leaver_gets_nothing(firm, issuer, service):
    phone, laptop = firm.device(), firm.device()
    names(firm, phone, issuer.token(phone))
    firm.authority.sync({RAJ: []}, until={RAJ: 0})
    for device in [phone, laptop]:
        refused(firm, device, issuer.token(device, auth_time=1), 403, "admits her")
    refused(firm, laptop, issuer.token(laptop, RAJ), 403, "end date")
    firm.authority.admit(ANA)
    refused(firm, laptop, issuer.token(laptop, auth_time=1), 403, "not on the roster")


def test_a_recycled_address_waits_until_the_first_owners_devices_are_revoked(firm, issuer, service):
    first, second = firm.device(), firm.device()
    names(firm, first, issuer.token(first))

    def second_owner(device):
        return device, issuer.token(device, sub="new", auth_time=1)

    refused(firm, *second_owner(second), 403, "another account")
    refused(firm, *second_owner(first), 403, "another account")
    # Neither of these ends the first owner's time.
    firm.run(f"rhibe revoke acme oncall --holder {ANA}; rhibe admit acme {ANA}")
    firm.run(f"rhibe revoke acme --holder {ANA} --period next; rhibe unrevoke acme --holder {ANA}")
    refused(firm, *second_owner(second), 403, "another account")
    firm.run(f"rhibe revoke acme --holder {ANA}")
    refused(firm, *second_owner(second), 403, "admits her")
    firm.run(f"rhibe admit acme {ANA}")
    assert all(child.revoked_from is not None for child in firm.authority.children())
    assert names(firm, *second_owner(second)) == [ANA, "oncall"]
    refused(firm, *second_owner(first), 403, "revoked device")
    refused(firm, third := firm.device(), issuer.token(third, auth_time=1), 403, "another account")


def test_an_account_takes_a_second_name_only_in_place_of_its_first(firm, issuer):
    phone, married = firm.device(), "ana.lee@acme.org"

    def as_(name):
        return phone, issuer.token(phone, name, sub="her-account")

    with firm.serving(issuer.url, "--domain acme.org"):
        names(firm, *as_(ANA))
        firm.run(f"rhibe revoke acme --holder {ANA}")
        for alias in [RAJ, "ana+2@acme.org"]:
            refused(firm, *as_(alias), 403, "second name")
        firm.authority.sync({married: [], RAJ: []})
        refused(firm, *as_("ana+2@acme.org"), 403, "second name")
        assert names(firm, *as_(married)) == [married]
        firm.authority.admit(ANA)
        for alias in [RAJ, ANA]:
            refused(firm, *as_(alias), 403, "second name")
    assert f"granted nothing to her-account at {issuer.url}" in firm.log()


def test_the_same_subject_at_another_issuer_is_another_account(firm, issuer):
    phone = firm.device()
    with firm.serving(issuer.url):
        names(firm, phone, issuer.token(phone))
    with Issuer().running() as other, firm.serving(other.url):
        refused(firm, phone, other.token(phone), 403, "another account")


def test_after_a_lost_phone_a_new_device_needs_a_later_sign_in(firm, issuer, service):
    phone, laptop, thiefs, new = map(firm.device, ["phone", "laptop", "thiefs", "new"])
    for device in [phone, laptop]:
        names(firm, device, issuer.token(device))
    stolen = issuer.claims(thiefs.request().nonce)
    firm.run(f"rhibe revoke acme --holder {firm.authority.children()[0].holder}")

    refused(firm, phone, issuer.token(phone, auth_time=1), 403, "revoked device")
    with pytest.raises(rhibe.RevokedError) as raised:
        phone.fetch_keys(service, issuer.token(phone))
    assert raised.value.level == 2
    # A new token, from the session that the phone had.
    renewed = issuer.claims(thiefs.request().nonce) | {"auth_time": stolen["auth_time"]}
    refused(firm, thiefs, issuer.sign(renewed), 403, "sign in afresh")
    refused(firm, thiefs, issuer.token(thiefs, auth_time=None), 403, "no auth_time")
    assert names(firm, laptop, issuer.token(laptop, auth_time=None)) == [ANA, "oncall"]
    assert names(firm, new, issuer.token(new, auth_time=1)) == [ANA, "oncall"]
    assert names(firm, thiefs, issuer.token(thiefs, RAJ, auth_time=None)) == [RAJ, "oncall"]
    firm.authority.grant((spare := firm.device()).request(), ANA)
    assert names(firm, spare, issuer.token(spare, auth_time=None)) == [ANA, "oncall"]


def test_ten_live_devices(firm, issuer, service):
    *devices, eleventh = (firm.device() for _ in range(11))
    for device in devices:
        names(firm, device, issuer.token(device))
    refused(firm, eleventh, issuer.token(eleventh), 403, "has 10 devices")
    assert names(firm, devices[0], issuer.token(devices[0]))
    firm.run(f"rhibe revoke acme --holder {firm.authority.children()[0].holder}")
    assert names(firm, eleventh, issuer.token(eleventh, auth_time=1))


def test_the_operators_claims(firm, issuer):
    options = "--client-id app --name-claim upn --subject-claim oid --require-claim hd=acme.org"
    options += " --require-claim amr=mfa --require-claim auth_time --require-claim staff=true"
    options += " --require-claim paid"
    right = {"upn": ANA, "oid": "1", "hd": "acme.org", "amr": ["pwd", "mfa"], "staff": True}
    right["paid"] = True
    with firm.serving(issuer.url, options):
        phone = firm.device()
        for claim, value in [
            *((claim, None) for claim in [*right, "auth_time"]),
            *{
                "hd": "evil.org",
                "amr": ["pwd"],
                "staff": False,
                "paid": False,
                "upn": [ANA],
            }.items(),
        ]:
            refused(firm, phone, issuer.token(phone, **right | {claim: value}), 401, claim)
        for changes in [{"email": None, "email_verified": None}, {"aud": "app", "sub": "pairwise"}]:
            assert names(firm, phone, issuer.token(phone, **right, **changes)) == [ANA, "oncall"]
        assert names(firm, phone, issuer.token(phone, **right, aud=["app", CLIENT], azp="app"))
        refused(firm, phone, issuer.token(phone, **right | {"oid": "2"}), 403, "another account")
    with firm.serving(issuer.url, "--trust-email"):
        refused(firm, phone, issuer.token(phone, RAJ, email_verified=False), 401, "verified")
        assert names(firm, phone, issuer.token(phone, RAJ, email_verified=None))
