//! Repeatable noise.

/// 64 random bits for `position` in the stream `seed`: the SplitMix64 finaliser.
///
/// Being a function of position, the stream does not depend on who looks at it or when.
#[inline]
pub(crate) fn noise(seed: u64, position: u64) -> u64 {
    let mut z = seed.wrapping_add(position.wrapping_mul(0x9E37_79B9_7F4A_7C15));
    z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}
