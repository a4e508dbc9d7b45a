//! How update and derivation grow with N and with r, in the paper's schemes.
//!
//! This uses the generic layer, where the two schemes can share one setup and an index can be
//! revoked without a key being issued for it.

use rhibe::backend::{Assisted, Deferred, Shape};
use rhibe::codec::{Reader, collect};
use rhibe::scheme::multilinear::{Paper, State};
use rhibe::scheme::{
    Basis, HistoryFree, HistoryPreserving, Instance, Issuer, Material, Meter, RevokedSet, Rhibe,
};
use rhibe::{Identity, Scheme, ToIdentity};

use crate::clock::{Entrant, WARM_UP, cores, entrant, on_every_core, on_the_wall, race};
use crate::report::Amount::Seconds;
use crate::report::Report;
use crate::report::Target::{Better, Within};
use crate::system::{IDENTITY, NAMES, PERIOD, rng, scattered};
use crate::{Result, floor};

type System = Instance<Assisted, Paper>;

fn setup(capacity: u64) -> Result<System> {
    let shape = Shape { capacity, max_depth: NAMES.len() };
    on_every_core(|| Ok(Paper::generate(shape, &mut rng(), &mut Meter::default())?))
}

fn evaluate<T: 'static>(system: &System, deferred: Deferred<T>) -> Result<T> {
    let request = deferred.request().ok_or("no request")?;
    Ok(deferred.finish(&system.evaluator.answer(request, &system.params.context)?)?)
}

/// The authority of alice's parent, with all that it needs for an update.
struct Issuing<'a, S: Rhibe> {
    system: &'a System,
    identity: Identity,
    state: State<Assisted>,
    key: S::PrivateKey,
    parent: S::UpdateKey,
}

impl<S: Rhibe<Backend = Assisted, Basis = Paper>> Issuing<'_, S> {
    fn issuer(&self) -> Issuer<'_, S> {
        Issuer { identity: &self.identity, state: &self.state, key: Some(&self.key) }
    }

    fn update(&self, revoked: &RevokedSet) -> Result<S::UpdateKey> {
        let (params, rng) = (&self.system.params, &mut rng());
        let inherited = S::inherit(params, &self.identity, PERIOD, &self.key, &self.parent, rng)?;
        let inherited = evaluate(self.system, inherited)?;
        Ok(S::update_key(params, &self.issuer(), PERIOD, revoked, Some(&inherited), rng)?)
    }
}

/// An update and a derivation at depth 3, where every authority on the path has revoked `r`.
fn entrants<S>(system: &System, r: usize) -> Result<[Entrant<'_>; 2]>
where
    S: Rhibe<Backend = Assisted, Basis = Paper>,
{
    let (params, alice) = (&system.params, IDENTITY.to_identity()?);
    let (revoked, index) = scattered(params.keying.broadcast.capacity(), r)?;
    let below = |issuer: &Issuer<'_, S>, parent| -> Result<Issuing<'_, S>> {
        let identity = NAMES[..=issuer.identity.depth()].join("/").to_identity()?;
        let key = S::gen_key(params, issuer, &identity, index, &mut rng())?;
        let state = Paper::new_state(params.backend(), &mut rng());
        Ok(Issuing { system, identity, state, key, parent })
    };
    let root = Issuer { identity: &Identity::default(), state: &system.root, key: None };
    let acme = below(&root, S::update_key(params, &root, PERIOD, &revoked, None, &mut rng())?)?;
    let eng = below(&acme.issuer(), acme.update(&revoked)?)?;
    let key = S::gen_key(params, &eng.issuer(), &alice, index, &mut rng())?;
    let encode = |update: S::UpdateKey| collect(|sink| update.write(sink));
    let published = encode(eng.update(&revoked)?);
    Ok([
        entrant(move |_| eng.update(&revoked).map(encode)),
        entrant(move |_| {
            let update = Reader::whole(&published, |r| S::UpdateKey::read(r, NAMES.len()))?;
            evaluate(system, S::derive_key(params, &alice, PERIOD, &key, &update, &mut rng())?)
        }),
    ])
}

fn compare<S>(report: &mut Report, scheme: Scheme, small: &System, large: &System) -> Result
where
    S: Rhibe<Backend = Assisted, Basis = Paper>,
{
    let comparisons = [
        ("r = 100", (large, 100), "N = 2^10", (small, 100), (WARM_UP, 31), 1.25),
        ("r = 10,000", (large, 10_000), "r = 1,000", (large, 1000), (0, 5), 12.0),
    ];
    for (label, case, against, base, (warm_up, rounds), most) in comparisons {
        let both = [entrants::<S>(case.0, case.1)?, entrants::<S>(base.0, base.1)?];
        let times = race(warm_up, rounds, &mut both.into_iter().flatten().collect::<Vec<_>>())?;
        for (i, step) in ["Update", "Derive"].into_iter().enumerate() {
            let ours = (&*format!("{step}, N = 2^20, {label}"), scheme.name(), Seconds(times[i]));
            report.add(ours, (against, Seconds(times[2 + i])), Within(most));
        }
    }
    against_the_floor::<S>(report, scheme, large)
}

/// A derivation at r = 1,000, against its lookups and on every core.
fn against_the_floor<S>(report: &mut Report, scheme: Scheme, system: &System) -> Result
where
    S: Rhibe<Backend = Assisted, Basis = Paper>,
{
    let (revoked, _) = scattered(system.params.keying.broadcast.capacity(), 1000)?;
    let levels = if scheme == Scheme::HistoryFree { 1 } else { NAMES.len() };
    // Each level looks up both ends of every run, and of the whole.
    let bare = floor::decompressions(0, levels * 2 * (revoked.runs().count() + 1));
    let ([_, alone], [_, mut shared]) =
        (entrants::<S>(system, 1000)?, entrants::<S>(system, 1000)?);
    let shared = Box::new(move |round| {
        on_every_core(|| {
            let (outcome, seconds) = on_the_wall(|| shared(round));
            outcome.map(|_| seconds)
        })
    });
    let times = race(2, 21, &mut [entrant(|_| Ok(bare())), alone, shared])?;
    let ours = ("Derive, r = 1,000", scheme.name(), Seconds(times[1]));
    report.add(ours, ("decompressing its entries", Seconds(times[0])), Within(1.2));
    if cores() > 1 {
        let ours = ("Derive, r = 1,000, every core", scheme.name(), Seconds(times[2]));
        report.add(ours, ("one core", Seconds(times[1])), Better(1.1));
    }
    Ok(())
}

pub fn measure(report: &mut Report) -> Result {
    let (small, large) = (setup(1 << 10)?, setup(1 << 20)?);
    compare::<HistoryFree<_>>(report, Scheme::HistoryFree, &small, &large)?;
    compare::<HistoryPreserving<_>>(report, Scheme::HistoryPreserving, &small, &large)
}
