//! What the service counts, and Prometheus's text for it. No label comes from a client.

use std::collections::BTreeMap;
use std::time::Duration;

use hyper::StatusCode;
use rhibe::{Fingerprint, Suite};

pub(super) const MEDIA_TYPE: &str = "text/plain; version=0.0.4; charset=utf-8";
/// Upper bounds, in seconds.
const BUCKETS: [f64; 9] = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1.0, 5.0];

#[derive(Default)]
pub(super) struct Metrics {
    pub(super) answers: u64,
    pub(super) opened: u64,
    pub(super) closed: u64,
    by_status: BTreeMap<u16, u64>,
    /// Answers that took at most each of [`BUCKETS`].
    within: [u64; BUCKETS.len()],
    seconds: f64,
}

impl Metrics {
    pub(super) fn count_answer(&mut self, time: Duration) {
        let seconds = time.as_secs_f64();
        (self.answers, self.seconds) = (self.answers + 1, self.seconds + seconds);
        for (count, most) in self.within.iter_mut().zip(BUCKETS) {
            *count += u64::from(seconds <= most);
        }
    }

    pub(super) fn count_refusal(&mut self, status: StatusCode) {
        *self.by_status.entry(status.as_u16()).or_default() += 1;
    }

    pub(super) fn refusals(&self) -> u64 {
        self.by_status.values().sum()
    }

    pub(super) fn text(
        &self,
        service: &str,
        system: (Suite, Fingerprint),
        refusals: &[u16],
    ) -> String {
        let Self { answers, opened, closed, seconds, .. } = self;
        let ((suite, fingerprint), version) = (system, rhibe::VERSION);
        let info =
            format!("{{suite=\"{suite}\",fingerprint=\"{fingerprint}\",version=\"{version}\"}} 1");
        let refusals = refusals.iter().map(|status| {
            format!("{{status=\"{status}\"}} {}", self.by_status.get(status).unwrap_or(&0))
        });
        let buckets = BUCKETS.iter().zip(self.within);
        let times =
            buckets.map(|(most, count)| format!("_bucket{{le=\"{most}\"}} {count}")).chain([
                format!("_bucket{{le=\"+Inf\"}} {answers}"),
                format!("_sum {seconds}"),
                format!("_count {answers}"),
            ]);
        let one = |value: u64| [format!(" {value}")];
        [
            family(service, "info", "gauge", "The system that it serves.", [info]),
            family(
                service,
                "answers_total",
                "counter",
                "Requests that were answered.",
                one(*answers),
            ),
            family(service, "refusals_total", "counter", "Requests that were refused.", refusals),
            family(
                service,
                "answer_seconds",
                "histogram",
                "From a request's head to its answer.",
                times,
            ),
            family(service, "connections_total", "counter", "Connections accepted.", one(*opened)),
            family(
                service,
                "open_connections",
                "gauge",
                "Connections held now.",
                one(opened - closed),
            ),
        ]
        .concat()
    }
}

/// Each of `samples` is what follows the name on a line.
fn family(
    service: &str,
    name: &str,
    kind: &str,
    help: &str,
    samples: impl IntoIterator<Item = String>,
) -> String {
    let name = format!("rhibe_{service}_{name}");
    let lines: String = samples.into_iter().map(|sample| format!("{name}{sample}\n")).collect();
    format!("# HELP {name} {help}\n# TYPE {name} {kind}\n{lines}")
}
