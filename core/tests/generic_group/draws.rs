//! A generator whose first draws are chosen, which turns the real code into a variant of itself.

use chacha20::ChaCha20Rng;
use rhibe::rand_core::{Infallible, TryCryptoRng, TryRng};

pub struct Draws<'a> {
    pub chosen: std::vec::IntoIter<u64>,
    pub rest: &'a mut ChaCha20Rng,
}

impl TryRng for Draws<'_> {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.rest.try_next_u32()
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.chosen.next().map_or_else(|| self.rest.try_next_u64(), Ok)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.rest.try_fill_bytes(bytes)
    }
}

impl TryCryptoRng for Draws<'_> {}
