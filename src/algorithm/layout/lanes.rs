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
    let Some(last) = out.len().checked_sub(4) else {
        for lane in 0..out.len() {
            [out[lane]] = updated(out, inputs, lane, &update);
        }
        return;
    };
    // The last four may overlap those before them, so they are computed first.
    let end: [f64; 4] = updated(out, inputs, last, &update);
    for first in (0..last.div_ceil(4)).map(|group| 4 * group) {
        let four: [f64; 4] = updated(out, inputs, first, &update);
        out[first..][..4].copy_from_slice(&four);
    }
    out[last..].copy_from_slice(&end);
}

#[inline(always)]
fn updated<const N: usize, const IN: usize>(
    old: &[f64],
    inputs: [&[f64]; IN],
    first: usize,
    update: &impl Fn(f64, [f64; IN]) -> f64,
) -> [f64; N] {
    let mut values = load::<N>(old, first);
    let mut loaded = [[0.0; N]; IN];
    for input in 0..IN {
        loaded[input] = load(inputs[input], first);
    }
    for lane in 0..N {
        values[lane] = update(
            values[lane],
            std::array::from_fn(|input| loaded[input][lane]),
        );
    }
    values
}

#[inline(always)]
pub(super) fn load<const N: usize>(values: &[f64], place: usize) -> [f64; N] {
    let mut loaded = [0.0; N];
    loaded.copy_from_slice(&values[place..place + N]);
    loaded
}
