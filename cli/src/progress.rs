//! A progress bar on standard error, for long work at a terminal.

use std::io::{self, Read};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// Work that ends sooner shows no bar.
const DELAY: Duration = Duration::from_millis(300);

pub(crate) struct Bar {
    bar: ProgressBar,
    /// When to show it, until it is shown.
    due: Option<Instant>,
}

impl Bar {
    fn new(label: &'static str, template: &str, total: Option<u64>) -> Self {
        let style = ProgressStyle::with_template(template);
        let bar = ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden())
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_message(label)
            .with_finish(ProgressFinish::AndClear);
        Self { bar, due: Some(Instant::now() + DELAY) }
    }

    pub(crate) fn steps(label: &'static str) -> Self {
        Self::new(label, "{msg} {wide_bar} {percent}%, {eta} left", None)
    }

    /// With `shown` unset it draws nothing, and so cannot mix with text on the same terminal.
    pub(crate) fn bytes(label: &'static str, length: Option<u64>, shown: bool) -> Self {
        let template = match length {
            Some(_) => "{msg} {wide_bar} {bytes} of {total_bytes}, {eta} left",
            None => "{msg} {bytes}",
        };
        let mut bar = Self::new(label, template, length);
        bar.due = bar.due.filter(|_| shown);
        bar
    }

    pub(crate) fn meter<R>(&mut self, source: R) -> Metered<'_, R> {
        Metered { source, bar: self }
    }

    pub(crate) fn set(&mut self, done: u64, total: u64) {
        self.bar.set_length(total);
        self.advance_to(done);
    }

    /// Runs `print` with the bar out of the way.
    pub(crate) fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }

    pub(crate) fn advance_to(&mut self, done: u64) {
        if self.due.take_if(|due| *due <= Instant::now()).is_some() {
            // This target draws nothing unless it is a terminal.
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.set_position(done);
    }
}

/// A source that moves a bar as it is read.
pub(crate) struct Metered<'a, R> {
    source: R,
    bar: &'a mut Bar,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.source.read(buffer)?;
        self.bar.advance_to(self.bar.bar.position() + length as u64);
        Ok(length)
    }
}
