//! The evaluator's key, requests and replies. An input is the object, with any checksum.

use std::sync::LazyLock;

use rhibe::{Derivation, Evaluator, EvaluatorKey, inspect};

use crate::Target;
use crate::check::{opens, outcome};
use crate::forge::{CHECKSUM, PREFIX, mended};
use crate::keys::load;
use crate::world::{SYSTEMS, System};

pub const EVALUATOR_KEY: Target =
    Target { seeds: || from_each(|exchange| exchange.key.to_bytes().to_vec()), run: key };
pub const EVALUATOR_REQUEST: Target =
    Target { seeds: || from_each(|exchange| exchange.request().to_vec()), run: request };
pub const EVALUATOR_REPLY: Target = Target {
    seeds: || from_each(|exchange| exchange.key.evaluate(exchange.request()).unwrap()),
    run: reply,
};

/// A derivation that waits for its reply.
struct Exchange {
    system: &'static System,
    key: &'static EvaluatorKey,
    derivation: Derivation,
}

static EXCHANGES: LazyLock<Vec<Exchange>> = LazyLock::new(|| {
    let begin = |system: &'static System| {
        let (key, level) = (system.evaluator_key.as_ref()?, &system.levels[1]);
        let derivation = system.params.begin_derive(&level.private_key, &level.update).unwrap();
        Some(Exchange { system, key, derivation })
    };
    SYSTEMS.iter().filter_map(begin).collect()
});

fn from_each(object: fn(&Exchange) -> Vec<u8>) -> Vec<Vec<u8>> {
    EXCHANGES.iter().map(object).collect()
}

impl Exchange {
    fn of(object: &[u8]) -> &'static Self {
        let suite = System::of(object).params.suite();
        EXCHANGES.iter().find(|exchange| exchange.key.suite() == suite).unwrap_or(&EXCHANGES[0])
    }

    fn request(&self) -> &[u8] {
        self.derivation.request().unwrap()
    }

    fn finish(&self, reply: &[u8]) {
        if let Some(key) = outcome(self.derivation.finish(reply)) {
            opens(&self.system.params, &key);
        }
    }
}

fn key(data: &[u8]) {
    let Some(key) = load(data, EvaluatorKey::from_bytes, EvaluatorKey::to_bytes) else { return };
    let exchange = Exchange::of(data);
    if let Some(reply) = outcome(key.evaluate(exchange.request())) {
        exchange.finish(&reply);
    }
}

fn request(data: &[u8]) {
    let (exchange, request) = (Exchange::of(data), mended(data));
    if let Some(reply) = outcome(exchange.key.evaluate(&request)) {
        let pairs = usize::from(request[PREFIX]);
        assert_eq!(request.len(), PREFIX + 1 + pairs * (81 + 96) + CHECKSUM);
        assert_eq!(inspect(&reply).unwrap().size as usize, PREFIX + pairs * 96 + CHECKSUM);
        exchange.finish(&reply);
    }
}

fn reply(data: &[u8]) {
    Exchange::of(data).finish(&mended(data));
}
