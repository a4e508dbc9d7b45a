//! Ratios beside their targets, as Markdown or as JSON.

use serde_json::json;

/// A measured quantity.
#[derive(Clone, Copy)]
pub enum Amount {
    Seconds(f64),
    Bytes(usize),
    Count(usize),
}

impl Amount {
    fn value(self) -> f64 {
        match self {
            Self::Seconds(seconds) => seconds,
            Self::Bytes(number) | Self::Count(number) => number as f64,
        }
    }

    fn text(self) -> String {
        match self {
            Self::Seconds(seconds) if seconds < 1e-3 => format!("{:.0} µs", seconds * 1e6),
            Self::Seconds(seconds) => format!("{:.2} ms", seconds * 1e3),
            Self::Bytes(bytes) if bytes < 1_000_000 => format!("{bytes} B"),
            Self::Bytes(bytes) => format!("{:.2} MB", bytes as f64 * 1e-6),
            Self::Count(count) => count.to_string(),
        }
    }

    fn unit(self) -> &'static str {
        match self {
            Self::Seconds(_) => "seconds",
            Self::Bytes(_) => "bytes",
            Self::Count(_) => "count",
        }
    }
}

/// What a ratio must be.
#[derive(Clone, Copy)]
pub enum Target {
    /// The reference over ours is at least this.
    Better(f64),
    /// Ours over the reference is at most this.
    Within(f64),
    /// Ours over the reference, with no target.
    Shown,
}

struct Row {
    section: &'static str,
    measure: String,
    suite: String,
    ours: Amount,
    against: String,
    reference: Amount,
    target: Target,
}

impl Row {
    fn ratio(&self) -> f64 {
        match self.target {
            Target::Better(_) => self.reference.value() / self.ours.value(),
            Target::Within(_) | Target::Shown => self.ours.value() / self.reference.value(),
        }
    }

    fn met(&self) -> bool {
        match self.target {
            Target::Better(least) => self.ratio() >= least,
            Target::Within(most) => self.ratio() <= most,
            Target::Shown => true,
        }
    }

    fn markdown(&self) -> String {
        let Self { measure, suite, against, .. } = self;
        let (ours, reference, ratio) = (self.ours.text(), self.reference.text(), self.ratio());
        let verdict = match self.target {
            Target::Better(least) => format!("{ratio:.2}× better | ≥ {least}"),
            Target::Within(most) => format!("{ratio:.2}× the cost | ≤ {most}"),
            Target::Shown => format!("{ratio:.2}× the cost | none"),
        };
        let missed = if self.met() { "" } else { " **missed**" };
        format!("| {measure} | {suite} | {ours} | {against} | {reference} | {verdict}{missed} |")
    }

    fn json(&self) -> serde_json::Value {
        let target = match self.target {
            Target::Better(least) => json!({ "at_least": least }),
            Target::Within(most) => json!({ "at_most": most }),
            Target::Shown => json!(null),
        };
        json!({
            "section": self.section, "measure": self.measure, "suite": self.suite,
            "unit": self.ours.unit(),
            "ours": self.ours.value(), "against": self.against, "reference": self.reference.value(),
            "ratio": self.ratio(), "target": target, "met": self.met(),
        })
    }
}

/// Every row so far.
#[derive(Default)]
pub struct Report {
    section: &'static str,
    rows: Vec<Row>,
    skipped: Vec<String>,
}

impl Report {
    pub fn begin(&mut self, section: &'static str) {
        self.section = section;
    }

    pub fn add(
        &mut self,
        (measure, suite, ours): (&str, &str, Amount),
        (against, reference): (&str, Amount),
        target: Target,
    ) {
        let [measure, suite, against] = [measure, suite, against].map(String::from);
        let section = self.section;
        self.rows.push(Row { section, measure, suite, ours, against, reference, target });
    }

    pub fn skip(&mut self, what: String) {
        self.skipped.push(what);
    }

    pub fn all_met(&self) -> bool {
        self.rows.iter().all(Row::met)
    }

    pub fn table(&self) -> String {
        let mut parts = Vec::new();
        for rows in self.rows.chunk_by(|a, b| a.section == b.section) {
            let lines: Vec<_> = rows.iter().map(Row::markdown).collect();
            parts.push(format!(
                "### {}\n\n| Measure | Scheme | rhibe | Against | Reference | Ratio | Target |\n\
                 | --- | --- | ---: | --- | ---: | ---: | --- |\n{}",
                rows[0].section,
                lines.join("\n")
            ));
        }
        parts.extend(self.skipped.iter().map(|what| format!("Skipped {what}.")));
        parts.join("\n\n")
    }

    pub fn json(&self) -> String {
        let ratios: Vec<_> = self.rows.iter().map(Row::json).collect();
        format!("{:#}", json!({ "ratios": ratios, "skipped": self.skipped }))
    }
}
