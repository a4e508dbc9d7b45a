//! What a command's fields name.

use std::fs;

use rhibe::{
    Authority, Decryptor, EncryptOptions, Error, ErrorKind, Evaluator, EvaluatorKey, PublicParams,
    Result,
};
use rhibe_http::RemoteEvaluator;

macro_rules! fields {
    ($($value:expr),*) => { vec![$($value.to_string()),*] };
}

macro_rules! load {
    ($kind:ty, $path:expr) => {
        <$kind>::from_bytes(&read($path))?
    };
}

/// A generated command's fields, and its results.
pub struct Fields<'a> {
    unread: &'a [&'a str],
    results: Vec<String>,
}

impl<'a> Fields<'a> {
    pub fn new(unread: &'a [&'a str]) -> Self {
        Self { unread, results: Vec::new() }
    }

    pub fn text(&mut self) -> &'a str {
        let (first, rest) = self.unread.split_first().unwrap();
        self.unread = rest;
        first
    }

    fn skip(&mut self, field: &str) -> bool {
        self.unread.first() == Some(&field) && self.text() == field
    }

    pub fn optional<T>(&mut self, item: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        if self.unread.is_empty() || self.skip("-") { Ok(None) } else { item(self).map(Some) }
    }

    pub fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        assert_eq!(self.text(), "[");
        std::iter::from_fn(|| (!self.skip("]")).then(|| item(self))).collect()
    }

    pub fn say(&mut self, value: impl ToString) {
        self.results.push(value.to_string());
    }

    pub fn finish(self) -> Vec<String> {
        assert!(self.unread.is_empty());
        self.results
    }
}

pub fn read(path: &str) -> Vec<u8> {
    fs::read(path).unwrap()
}

pub fn write(path: &str, bytes: impl AsRef<[u8]>) -> Vec<String> {
    fs::write(path, bytes).unwrap();
    Vec::new()
}

pub fn given(field: &str) -> Option<&str> {
    (field != "-").then_some(field)
}

pub fn number(field: &str) -> u64 {
    field.parse().unwrap()
}

pub fn database(path: &str) -> Option<&str> {
    path.ends_with(".db").then_some(path)
}

pub fn opened(path: &str) -> Result<Authority> {
    database(path).map_or_else(|| Authority::from_bytes(&read(path)), Authority::open)
}

pub fn keep(authority: Authority, path: &str) -> Result<()> {
    if database(path).is_none() {
        write(path, authority.to_bytes()?);
    } else if authority.path().is_none() {
        authority.store_at(path)?;
    }
    Ok(())
}

pub fn pushed(mut stream: Decryptor, input: &[u8], piece: &str) -> Result<Vec<u8>> {
    let mut output = Vec::new();
    input.chunks(piece.parse().unwrap()).try_for_each(|piece| stream.update(piece, &mut output))?;
    stream.finish(&mut output).map(|()| output)
}

pub fn sealed(
    params: &str,
    to: &[&str],
    period: u64,
    piece: &str,
    input: &str,
    options: EncryptOptions<'_>,
) -> Result<Vec<u8>> {
    let (params, input, mut output) = (load!(PublicParams, params), read(input), Vec::new());
    match piece {
        "0" => output = params.encrypt_with(to, period, &input, options)?,
        "all" => params.encrypt_stream(to, period, &input[..], &mut output, options)?,
        _ => {
            let mut stream = params.encryptor(to, period, options)?;
            input
                .chunks(piece.parse().unwrap())
                .try_for_each(|it| stream.update(it, &mut output))?;
            stream.finish(&mut output)?;
        }
    }
    Ok(output)
}

type Owned = Box<dyn Evaluator + Send + Sync>;

pub fn evaluator(field: &str) -> Result<Option<Owned>> {
    let Some((mode, path)) = field.split_once(':') else { return Ok(None) };
    let path = path.to_owned();
    Ok(Some(match mode {
        "key" => Box::new(load!(EvaluatorKey, &path)),
        "remote" => Box::new(RemoteEvaluator::new(&path, RemoteEvaluator::DEFAULT_TIMEOUT)?),
        "own" => Box::new(move |request: &[u8]| {
            write(&format!("{path}.request"), request);
            load!(EvaluatorKey, &path).evaluate(request)
        }),
        "reply" => Box::new(move |_: &[u8]| Ok(read(&path))),
        _ => Box::new(|_: &[u8]| Err(Error::new(ErrorKind::Evaluator, "it is down"))),
    }))
}

pub fn borrowed(evaluator: &Option<Owned>) -> Option<&dyn Evaluator> {
    evaluator.as_deref().map(|it| it as _)
}
