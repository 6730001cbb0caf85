//! MATPOWER's names for the columns of its tables.

/// What each `idx_` function returns, in order. A name without a number counts up from the one
/// before it.
const INDEX_FUNCTIONS: [(&str, &str); 5] = [
    (
        "idx_bus",
        "PQ=1 PV REF NONE BUS_I=1 BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN",
    ),
    (
        "idx_brch",
        "F_BUS=1 T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF=14 QF PT QT MU_SF MU_ST ANGMIN=12 ANGMAX MU_ANGMIN=20 MU_ANGMAX",
    ),
    (
        "idx_gen",
        "GEN_BUS=1 PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX=22 MU_PMIN MU_QMAX MU_QMIN PC1=11 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
    ),
    (
        "idx_cost",
        "PW_LINEAR=1 POLYNOMIAL MODEL=1 STARTUP SHUTDOWN NCOST COST",
    ),
    (
        DC_LINES,
        "F_BUS=1 T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 LOSS1",
    ),
];

/// This one returns a struct, and `define_constants` leaves it out.
pub(super) const DC_LINES: &str = "idx_dcline";

pub(super) fn of(function: &str) -> impl Iterator<Item = (&'static str, f64)> {
    let table = INDEX_FUNCTIONS.iter().find(|known| known.0 == function);
    table
        .into_iter()
        .flat_map(|known| known.1.split(' '))
        .scan(0.0, |number, entry| {
            let (name, given) = entry.split_once('=').unwrap_or((entry, ""));
            *number = given.parse().unwrap_or(*number + 1.0);
            Some((name, *number))
        })
}

/// What `define_constants` sets.
pub(super) fn constants() -> impl Iterator<Item = (&'static str, f64)> {
    INDEX_FUNCTIONS
        .iter()
        .filter(|known| known.0 != DC_LINES)
        .flat_map(|known| of(known.0))
}
