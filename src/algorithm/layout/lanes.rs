//! Helpers that make short loops vectorise.

/// Compiles `body` once for each common width, so that its inner loops unroll.
macro_rules! with_width {
    ($value:expr, $width:ident => $body:expr) => {
        match $value {
            1 => {
                let $width = 1;
                $body
            }
            2 => {
                let $width = 2;
                $body
            }
            4 => {
                let $width = 4;
                $body
            }
            $width => $body,
        }
    };
}
pub(crate) use with_width;

/// Runs `work` compiled for the widest vector instructions that this processor has.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// `out[k] = update(out[k], inputs[k])`, four at a time so that short slices vectorise too.
#[inline(always)]
pub(crate) fn map_lanes<const IN: usize>(
    out: &mut [f64],
    inputs: [&[f64]; IN],
    update: impl Fn(f64, [f64; IN]) -> f64,
) {
    let (fours, rest) = out.as_chunks_mut::<4>();
    for (group, out) in fours.iter_mut().enumerate() {
        let loaded: [[f64; 4]; IN] = std::array::from_fn(|input| inputs[input].as_chunks::<4>().0[group]);
        *out = std::array::from_fn(|lane| update(out[lane], std::array::from_fn(|input| loaded[input][lane])));
    }
    for (out, lane) in rest.iter_mut().zip(4 * fours.len()..) {
        *out = update(*out, std::array::from_fn(|input| inputs[input][lane]));
    }
}
