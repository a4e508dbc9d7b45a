//! What one issue costs in a large authority, against a small one.

use std::time::{Duration, Instant};

use crate::support::Site;

const ROUNDS: usize = 101;

/// The median time of `work` on each of two subjects, taken in turns.
fn medians<T>(subjects: &[T; 2], work: impl Fn(&T, usize)) -> [Duration; 2] {
    let mut times = [Vec::new(), Vec::new()];
    for round in 0..ROUNDS {
        for side in [round % 2, 1 - round % 2] {
            let start = Instant::now();
            work(&subjects[side], round);
            times[side].push(start.elapsed());
        }
    }
    times.map(|mut times| *times.select_nth_unstable(ROUNDS / 2).1)
}

/// The backend's arithmetic costs next to nothing, so it cannot hide the cost of the store.
#[test]
#[ignore = "a measurement"]
fn measure_issue_cost() {
    let sites = [100, 100_000].map(|children| {
        let site = Site::new();
        site.ok("setup root --scheme history-free --backend insecure-exponent --capacity 131072");
        site.authority().issue_many((0..children).map(|n| format!("child {n}"))).unwrap();
        site
    });
    let roots = sites.each_ref().map(Site::authority);
    let call = medians(&roots, |root, round| drop(root.issue(format!("call {round}")).unwrap()));
    let command = medians(&sites, |site, n| drop(site.ok(&format!("issue root n{n} --out-dir k"))));
    for (what, [small, large]) in [("Authority::issue", call), ("rhibe issue", command)] {
        let ratio = large.div_duration_f64(small);
        println!(
            "{what}: {small:.2?} with 100 children, {large:.2?} with 100,000, ratio {ratio:.2}"
        );
        assert!(ratio <= 2.0);
    }
}
