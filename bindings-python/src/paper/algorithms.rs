//! The paper's algorithms, on keys that are lists of elements.

use rhibe::frontend::fresh_rng;
use rhibe::hibe::{Elements, Key};
use rhibe::scheme::history_free::UpdateKey as FreeUpdate;
use rhibe::scheme::history_preserving::{Level, PrivateKey, UpdateKey};
use rhibe::scheme::multilinear::{LevelKey, LevelUpdate, State};
use rhibe::scheme::{HistoryFree, HistoryPreserving, Issuer, RevokedSet, Rhibe};
use rhibe::{Identity, Result};

use super::groups::{Groups, Studied, System, Value, invalid};

/// Some indexes and some elements: d and a level key, RI and a level update, or only elements.
///
/// An update of the history-free scheme is its partial key, and then its level.
pub(super) type Part<T> = (Vec<u64>, Vec<T>);
type Parts = [Part<Value>];

/// Who runs GenKey or UpdateKey, and what it has from above.
pub(super) struct Caller<'a> {
    pub(super) is_free: bool,
    pub(super) identity: &'a Identity,
    pub(super) state: &'a [Value],
    pub(super) inherited: &'a Parts,
}

pub(super) trait Algorithms: Groups {
    fn gen_key(
        &self,
        caller: &Caller<'_>,
        child: &Identity,
        index: u64,
    ) -> Result<Vec<Part<Value>>>;
    fn update_key(
        &self,
        caller: &Caller<'_>,
        period: u64,
        revoked: &RevokedSet,
    ) -> Result<Vec<Part<Value>>>;
    fn derive_key(
        &self,
        is_free: bool,
        to: (&Identity, u64),
        key: &Parts,
        update: &Parts,
    ) -> Result<Vec<Value>>;
    /// Omega^s, and then the header.
    fn encrypt(&self, identity: &Identity, period: u64) -> Result<Vec<Value>>;
    fn decrypt(&self, header: &[Value], key: &[Value]) -> Result<Value>;
}

fn misshapen() -> rhibe::Error {
    invalid("a key or an update has the wrong number of elements for this scheme and depth")
}

fn elements<G: Clone + 'static>(values: &[Value], level: u8) -> Result<Elements<G>> {
    let [first, levels @ .., time] = values else { return Err(misshapen()) };
    let levels = levels.iter().map(|value| value.get(level)).collect::<Result<_>>()?;
    Ok(Elements { first: first.get(level)?, levels, time: time.get(level)? })
}

fn values<G: Clone + Send + Sync + 'static>(elements: &Elements<G>, level: u8) -> Vec<Value> {
    elements.iter().map(|element| Value::new(level, element.clone())).collect()
}

fn level_key<B: Studied>((index, values): &Part<Value>) -> Result<LevelKey<B>> {
    let (&[index], [k0, k1, ..]) = (&index[..], &values[..]) else { return Err(misshapen()) };
    Ok(LevelKey { index, k0: k0.get(1)?, k1: k1.get(1)? })
}

fn tied_key<B: Studied>(parts: &Parts) -> Result<PrivateKey<B>> {
    let level = |part: &Part<Value>| {
        let [_, _, r0, r1] = &part.1[..] else { return Err(misshapen()) };
        Ok(Level { key: level_key(part)?, r0: r0.get(2)?, r1: r1.get(2)? })
    };
    parts.iter().map(level).collect::<Result<_>>().map(PrivateKey)
}

fn level_update<B: Studied>((revoked, values): &Part<Value>) -> Result<LevelUpdate<B>> {
    let [u0, u1, u2] = &values[..] else { return Err(misshapen()) };
    let revoked = RevokedSet::new(revoked.iter().copied())?;
    Ok(LevelUpdate { revoked, u0: u0.get(1)?, u1: u1.get(1)?, u2: u2.get(1)? })
}

fn level_updates<B: Studied>(parts: &Parts) -> Result<UpdateKey<B>> {
    parts.iter().map(level_update).collect::<Result<_>>().map(UpdateKey)
}

fn key_part<B: Studied>(LevelKey { index, k0, k1 }: LevelKey<B>) -> Part<Value> {
    (vec![index], vec![Value::new(1, k0), Value::new(1, k1)])
}

fn update_part<B: Studied>(LevelUpdate { revoked, u0, u1, u2 }: LevelUpdate<B>) -> Part<Value> {
    let values = vec![Value::new(1, u0), Value::new(1, u1), Value::new(1, u2)];
    (revoked.runs().flatten().collect(), values)
}

impl Caller<'_> {
    fn state<B: Studied>(&self) -> Result<State<B>> {
        let [beta, gamma] = self.state else { return Err(misshapen()) };
        Ok(State { beta: beta.get(0)?, gamma: gamma.get(0)? })
    }
}

impl<B: Studied> Algorithms for System<B> {
    fn gen_key(
        &self,
        caller: &Caller<'_>,
        child: &Identity,
        index: u64,
    ) -> Result<Vec<Part<Value>>> {
        let (identity, state, rng) = (caller.identity, &caller.state::<B>()?, &mut fresh_rng()?);
        if caller.is_free {
            let issuer = Issuer::<HistoryFree<B>> { identity, state, key: None };
            return Ok(vec![key_part(HistoryFree::gen_key(
                &self.params,
                &issuer,
                child,
                index,
                rng,
            )?)]);
        }
        let own = tied_key(caller.inherited)?;
        let issuer = Issuer::<HistoryPreserving<B>> { identity, state, key: Some(&own) };
        let part = |Level { key, r0, r1 }: Level<B>| {
            let (index, values) = key_part(key);
            (index, [values, vec![Value::new(2, r0), Value::new(2, r1)]].concat())
        };
        let key = HistoryPreserving::gen_key(&self.params, &issuer, child, index, rng)?;
        Ok(key.0.into_iter().map(part).collect())
    }

    fn update_key(
        &self,
        caller: &Caller<'_>,
        period: u64,
        revoked: &RevokedSet,
    ) -> Result<Vec<Part<Value>>> {
        let (identity, state, rng) = (caller.identity, &caller.state::<B>()?, &mut fresh_rng()?);
        let (params, above) = (&self.params, caller.inherited.first());
        if caller.is_free {
            let own: Option<Key<B>> = above.map(|part| elements(&part.1, 2)).transpose()?;
            let issuer = Issuer::<HistoryFree<B>> { identity, state, key: None };
            let update =
                HistoryFree::update_key(params, &issuer, period, revoked, own.as_ref(), rng)?;
            return Ok(vec![(Vec::new(), values(&update.partial, 2)), update_part(update.level)]);
        }
        let parent = above.map(|_| level_updates(caller.inherited)).transpose()?;
        let issuer = Issuer::<HistoryPreserving<B>> { identity, state, key: None };
        let update =
            HistoryPreserving::update_key(params, &issuer, period, revoked, parent.as_ref(), rng)?;
        Ok(update.0.into_iter().map(update_part).collect())
    }

    fn derive_key(
        &self,
        is_free: bool,
        (identity, period): (&Identity, u64),
        key: &Parts,
        update: &Parts,
    ) -> Result<Vec<Value>> {
        let (params, rng) = (&self.params, &mut fresh_rng()?);
        let derived = match (key, update) {
            _ if !is_free => {
                let (key, update) = (tied_key(key)?, level_updates(update)?);
                HistoryPreserving::<B>::derive_key(params, identity, period, &key, &update, rng)?
            }
            ([key], [(_, partial), level]) => {
                let update =
                    FreeUpdate { partial: elements(partial, 2)?, level: level_update(level)? };
                HistoryFree::<B>::derive_key(
                    params,
                    identity,
                    period,
                    &level_key(key)?,
                    &update,
                    rng,
                )?
            }
            _ => return Err(misshapen()),
        };
        Ok(values(&self.finish(&derived)?, 2))
    }

    // The two schemes share these.
    fn encrypt(&self, identity: &Identity, period: u64) -> Result<Vec<Value>> {
        let (header, session) =
            HistoryFree::<B>::encrypt(&self.params, identity, period, &mut fresh_rng()?)?;
        Ok([vec![Value::new(3, session)], values(&header, 1)].concat())
    }

    fn decrypt(&self, header: &[Value], key: &[Value]) -> Result<Value> {
        Ok(Value::new(
            3,
            HistoryFree::<B>::decrypt(&self.params, &elements(header, 1)?, &elements(key, 2)?),
        ))
    }
}
