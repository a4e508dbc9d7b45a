//! Proxies and TLS servers on loopback, and a call of the command through them.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::process::Output;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use rcgen::{Certificate, CertificateParams, IsCa, KeyPair};
use rhibe::ErrorKind;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{ServerConfig, ServerConnection, StreamOwned, SupportedProtocolVersion};

use crate::client::{DERIVE, http, listener, read_request};
use crate::support::{Site, failed, text};

pub type Variables<'a> = &'a [(&'a str, &'a str)];

/// A site whose `derive` asks an evaluator. The mocks refuse it, with words that say who they are.
pub struct Caller(pub Site);

impl Caller {
    pub fn new() -> Self {
        Self(Site::with_alice("history-free"))
    }

    pub fn call(&self, url: &str, variables: Variables) -> Output {
        let mut command = self.0.command(&format!("{DERIVE} {url}"));
        command.envs(variables.iter().copied()).output().unwrap()
    }

    #[track_caller]
    pub fn hears(&self, url: &str, variables: Variables, words: &str) -> String {
        let message = failed(&self.call(url, variables), ErrorKind::Evaluator, "");
        // Windows has one variable for both spellings of a name: the later one here sets it.
        let fold = |text: &str| if cfg!(windows) { text.to_lowercase() } else { text.into() };
        assert!(
            fold(&message).contains(&fold(words)),
            "{url} {variables:?}: {words:?} is not in: {message}"
        );
        assert!(!message.contains("hunter2"), "{message}");
        message
    }
}

pub struct Mock {
    pub port: u16,
    heard: Receiver<String>,
}

impl Mock {
    pub fn new(
        serve: impl Fn(TcpStream, &Sender<String>) -> io::Result<()> + Send + 'static,
    ) -> Self {
        let ((listener, port), (log, heard)) = (listener(), channel());
        thread::spawn(move || listener.incoming().flatten().for_each(|s| drop(serve(s, &log))));
        Self { port, heard }
    }

    /// Answers every request, to a host or to a proxy, with `reply`.
    pub fn answering(reply: String) -> Self {
        Self::new(move |mut stream, log| {
            let head = read_head(&mut stream)?;
            let _ = log.send(head);
            stream.write_all(reply.as_bytes())?;
            io::copy(&mut stream, &mut io::sink()).map(drop)
        })
    }

    pub fn named(name: &str) -> Self {
        Self::answering(http("422 No", name))
    }

    /// Answers "secured" over TLS. It shows `certificate`, whether or not `key` fits it.
    pub fn tls(certificate: &Certificate, key: &KeyPair) -> Self {
        Self::tls_of(&rustls::version::TLS13, certificate, key)
    }

    pub fn tls_of(
        version: &'static SupportedProtocolVersion,
        certificate: &Certificate,
        key: &KeyPair,
    ) -> Self {
        let config = tls_config(version, certificate, key);
        Self::new(move |stream, log| {
            let mut tls = StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), stream);
            let _ = log.send(read_request(&mut tls)?.0);
            tls.write_all(http("422 No", "secured").as_bytes())
        })
    }

    /// A proxy whose every tunnel leads to `port`.
    pub fn tunnel(port: u16) -> Self {
        Self::new(move |mut stream, log| {
            let _ = log.send(read_head(&mut stream)?);
            stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
            relay(stream, port)
        })
    }

    /// A SOCKS proxy whose every connection leads to `port`. It logs what it is asked.
    pub fn socks(port: u16) -> Self {
        Self::new(move |mut stream, log| {
            let mut asked = Vec::new();
            let mut exchange = |reply: fn(&[u8]) -> &'static [u8]| -> io::Result<Vec<u8>> {
                let mut message = vec![0; 600];
                let length = stream.read(&mut message)?;
                asked.extend(&message[..length]);
                stream.write_all(reply(&message)).map(|()| message)
            };
            let greeting = exchange(|greeting| match greeting {
                [4, ..] => &[0, 90, 0, 0, 0, 0, 0, 0],
                [_, 2, ..] => &[5, 2],
                _ => &[5, 0],
            })?;
            if greeting[..2] == [5, 2] {
                exchange(|_| &[1, 0])?;
            }
            if greeting[0] == 5 {
                exchange(|_| &[5, 0, 0, 1, 0, 0, 0, 0, 0, 0])?;
            }
            let _ = log.send(text(&asked));
            relay(stream, port)
        })
    }

    pub fn url(&self, scheme: &str) -> String {
        format!("{scheme}://127.0.0.1:{}", self.port)
    }

    /// Everything logged since the last look.
    pub fn heard(&self) -> String {
        self.heard.try_iter().collect()
    }
}

pub fn self_signed(name: &str, is_ca: IsCa) -> (Certificate, KeyPair) {
    let mut params = CertificateParams::new([name.into()]).unwrap();
    params.is_ca = is_ca;
    let key = KeyPair::generate().unwrap();
    (params.self_signed(&key).unwrap(), key)
}

#[allow(deprecated, reason = "the client uses the same provider")]
fn tls_config(
    version: &'static SupportedProtocolVersion,
    certificate: &Certificate,
    key: &KeyPair,
) -> Arc<ServerConfig> {
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let key = provider.key_provider.load_private_key(key.serialize_der().try_into().unwrap());
    let certified = CertifiedKey::new(vec![certificate.der().clone()], key.unwrap());
    let builder = ServerConfig::builder_with_provider(provider).with_protocol_versions(&[version]);
    let resolver = Arc::new(SingleCertAndKey::from(certified));
    builder.unwrap().with_no_client_auth().with_cert_resolver(resolver).into()
}

/// A byte at a time, so that what follows stays in the stream.
fn read_head(stream: &mut impl Read) -> io::Result<String> {
    let (mut head, mut byte) = (Vec::new(), [0]);
    while !head.ends_with(b"\r\n\r\n") {
        stream.read_exact(&mut byte)?;
        head.extend(byte);
    }
    Ok(text(&head))
}

fn relay(mut client: TcpStream, port: u16) -> io::Result<()> {
    let mut server = TcpStream::connect(("127.0.0.1", port))?;
    let (mut from, mut to) = (server.try_clone()?, client.try_clone()?);
    thread::spawn(move || io::copy(&mut from, &mut to));
    let _ = io::copy(&mut client, &mut server);
    server.shutdown(Shutdown::Both)
}
