//! Seeded randomness. Saved scenarios depend on these exact streams, so they must never change.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// Separate streams keep one use of a seed from shifting another.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Purpose {
    Graph = 1,
    Problem = 2,
    Sparsify = 3,
    Analysis = 4,
}

/// Draws come straight from ChaCha's words: `rand`'s distributions may change between versions.
pub(crate) struct Random(ChaCha8Rng);

impl Random {
    pub(crate) fn new(seed: u64, purpose: Purpose) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(purpose as u64);
        Self(generator)
    }

    pub(crate) fn unit(&mut self) -> f64 {
        to_unit(self.0.next_u64())
    }

    pub(crate) fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    pub(crate) fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

/// A draw in [0, 1) that depends on `keys` alone, so any thread, rank or replay gets the same one.
pub(crate) fn keyed(keys: &[u64]) -> f64 {
    to_unit(keys.iter().fold(0, |state, &key| split_mix(state ^ key)))
}

fn split_mix(state: u64) -> u64 {
    let mut word = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

fn to_unit(word: u64) -> f64 {
    (word >> 11) as f64 / (1u64 << 53) as f64
}
