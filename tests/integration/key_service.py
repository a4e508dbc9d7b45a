"""A firm with `rhibe serve-keys`, and an issuer that signs whatever a test asks for."""

import contextlib
import hashlib
import http.client
import json
import time
import urllib.parse

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

import rhibe
from servers import User, mock

ANA, RAJ, CLIENT = "ana@acme.org", "raj@acme.org", "rhibe"
DISCOVERY = "/.well-known/openid-configuration"
# Ten years, so that no test crosses a period's end.
SETUP = "--period-seconds 315360000 --grow"


def redirect_path(issuer):
    return "/rhibe/" + hashlib.sha256(issuer.encode()).hexdigest()[:32]


def as_json(value, status=200):
    return status, {"Content-Type": "application/json"}, json.dumps(value).encode()


def query(url):
    return dict(urllib.parse.parse_qsl(urllib.parse.urlsplit(url).query))


def ask(url, body=None, method=None, headers=None):
    """The status, the headers and the text. It follows no redirect, and uses no proxy."""
    parts = urllib.parse.urlsplit(url)
    with contextlib.closing(http.client.HTTPConnection(parts.netloc, timeout=90)) as connection:
        path = parts._replace(scheme="", netloc="").geturl()
        connection.request(method or ("GET" if body is None else "POST"), path, body, headers or {})
        reply = connection.getresponse()
        return reply.status, reply.headers, reply.read().decode()


class Issuer:
    """`answers` has what it says at each path, and `asked` each path that it was asked for."""

    def __init__(self):
        self.asked, self.said, self.url, self.flow = [], {}, None, {}
        self.answers = {
            DISCOVERY: lambda _: as_json(self.description()),
            "/keys": lambda _: as_json({"keys": [self.public_key()]}),
            "/authorize": self.authorize,
            "/token": self.redeem,
        }
        self.rotate()

    @contextlib.contextmanager
    def running(self):
        def answer(request):
            self.asked.append(path := request.path.partition("?")[0])
            return self.answers[path](request)

        with mock(answer) as self.url:
            yield self

    def rotate(self, key=None, algorithm="RS256"):
        self.key, self.algorithm = key or rsa.generate_private_key(65537, 2048), algorithm

    def public_key(self):
        key = jwt.get_algorithm_by_name(self.algorithm).to_jwk(self.key.public_key(), as_dict=True)
        return {**key, "kid": hashlib.sha256(json.dumps(key).encode()).hexdigest()}

    def description(self):
        return {
            "issuer": self.url,
            "authorization_endpoint": f"{self.url}/authorize",
            "token_endpoint": f"{self.url}/token",
            "jwks_uri": f"{self.url}/keys",
            "response_types_supported": ["code"],
            "subject_types_supported": ["public"],
            "id_token_signing_alg_values_supported": ["RS256", "HS256", "none"],
            **self.said,
        }

    def claims(self, nonce, email=ANA, **changes):
        """A change to None leaves the claim out, and a time is counted from now."""
        claims = {"iss": self.url, "aud": CLIENT, "sub": f"id-{email}", "nonce": nonce}
        claims |= {"email": email, "email_verified": True, "iat": 0, "exp": 600, "auth_time": 0}
        claims = {name: value for name, value in (claims | changes).items() if value is not None}
        times = {"iat", "exp", "auth_time", "nbf"} & claims.keys()
        return claims | {name: int(time.time()) + claims[name] for name in times}

    def token(self, device, email=ANA, headers=None, **changes):
        return self.sign(
            self.claims(changes.pop("nonce", device.request().nonce), email, **changes), headers
        )

    def sign(self, claims, headers=None):
        headers = {"kid": self.public_key()["kid"], **(headers or {})}
        return jwt.encode(claims, jwt.Key.load(self.key, self.algorithm), headers=headers)

    def authorize(self, request, **reply):
        """Signs Ana in at once."""
        self.flow = query(request.path)
        reply = urllib.parse.urlencode({"code": "the-code", "state": self.flow["state"], **reply})
        return 302, {"Location": f"{self.flow['redirect_uri']}?{reply}"}, b""

    def redeem(self, request, **changes):
        form = request.rfile.read(int(request.headers["content-length"])).decode()
        self.redeemed = {**query(f"?{form}"), "authorization": request.headers["authorization"]}
        token = self.sign(self.claims(changes.pop("nonce", self.flow["nonce"]), **changes))
        return as_json({"access_token": "hunter2", "token_type": "Bearer", "id_token": token})


class Firm:
    """The sub-authority `acme`, whose roster has Ana and Raj in the team `oncall`."""

    def __init__(self, folder, scheme="tree", capacity=64):
        self.operator = User(folder / "operator", RHIBE_BOARD=str(folder / "operator/board"))
        self.home, self.run = self.operator.home, self.operator.run
        self.run(f"""
            rhibe setup root --scheme {scheme} --capacity {capacity} --max-depth 2 {SETUP}
            rhibe publish root; rhibe issue root acme -o acme.key
            rhibe join acme --key acme.key --grow""")
        self.publish()
        self.authority = rhibe.Authority.open(self.home / "acme/authority.db")
        self.authority.sync({ANA: ["oncall"], RAJ: ["oncall"]})

    def publish(self):
        has_evaluator = (self.home / "root/evaluator.key").exists()
        self.run("rhibe publish acme" + " --evaluator root/evaluator.key" * has_evaluator)

    def device(self, label="phone"):
        return rhibe.DeviceKey.generate(self.authority.params.fingerprint, label)

    def command(self, issuer, options=""):
        listen = "" if "--listen" in options else "--listen 127.0.0.1:0"
        return (
            f"exec rhibe serve-keys acme --issuer {issuer} --client-id {CLIENT} {listen} {options}"
        )

    @contextlib.contextmanager
    def serving(self, issuer, options=""):
        with self.operator.start(f"{self.command(issuer, options)} 2>>log") as self.process:
            try:
                self.url = self.process.stdout.readline().strip()
                assert self.url, self.log()
                yield self.url
            finally:
                self.process.terminate()
        # How every token starts.
        assert "eyJ" not in self.log()

    def log(self):
        return (self.home / "log").read_text()

    def post(self, device, token):
        """The status, and the reason or the keys."""
        body = json.dumps({"request": device.request().to_armor(), "id_token": token})
        status, _, text = ask(f"{self.url}/v1/keys", body)
        if status == 200:
            return status, device.accept(rhibe.Grant.from_bytes(json.loads(text)["grant"]))
        return status, text
