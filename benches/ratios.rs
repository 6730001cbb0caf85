//! The figures of `docs/performance.md`: against NumPy, against memory bandwidth, threads, scale,
//! long profiles and the diagnosis.
//!
//! The comparison with NumPy needs the packages in `requirements.txt` beside this file.

mod support;

use std::f64::consts::TAU;
use std::process::Command;
use std::time::Instant;

use support::{number, optop};

const ROUNDS: usize = 7;
const MISMATCH: &str = "--algorithm mismatch --set algorithm.step=0.05";
const EQUATIONS: &str = "--algorithm src/scenario/methods/mismatch.yaml";
const METHODS: [(&str, &str); 3] = [
    ("mismatch", MISMATCH),
    ("mismatch auto", "--algorithm mismatch"),
    ("admm", ""),
];
/// What a `mismatch` step reads and writes for each agent with 4 rows; the manual derives it.
const BYTES_PER_STEP: f64 = 384.0;

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Runs the measurements in turn, so that a busy spell of the machine hits all alike.
fn in_turn<const N: usize>(rounds: usize, measurements: [&dyn Fn() -> f64; N]) -> [f64; N] {
    let results: Vec<[f64; N]> = (0..rounds)
        .map(|_| measurements.map(|measure| measure()))
        .collect();
    std::array::from_fn(|index| median(results.iter().map(|round| round[index]).collect()))
}

fn lattice(agents: usize, iterations: usize, flags: &str) -> String {
    let problem = format!(
        "--set agents=null --set constraints=null --set random.agents={agents} --set random.constraints=4 --set graph=lattice"
    );
    format!(
        "run bandwidth {problem} --no-reference --tolerance 0 --max-iterations {iterations} {flags}"
    )
}

/// Nanoseconds for each agent and step.
fn step_time(agents: usize, method: &str, threads: usize) -> f64 {
    let iterations = (20_000_000 / agents).max(64);
    number(
        &optop(
            &lattice(agents, iterations, &format!("{method} --threads {threads}")),
            &[],
        )["seconds"],
    ) * 1e9
        / (agents * iterations) as f64
}

/// The whole command's seconds, its peak megabytes from GNU time, and its JSON.
fn timed(command: &str) -> (f64, f64, serde_json::Value) {
    let started = Instant::now();
    let output = Command::new("/usr/bin/time")
        .args(["-f", "%M", env!("CARGO_BIN_EXE_optop")])
        .args(command.split_whitespace())
        .arg("--json")
        .output();
    let seconds = started.elapsed().as_secs_f64();
    let Ok(output) = output else {
        return (f64::NAN, f64::NAN, serde_json::Value::Null);
    };
    let stderr = String::from_utf8_lossy(&output.stderr);
    let kilobytes = stderr.lines().last().and_then(|line| line.parse().ok());
    let report = serde_json::from_slice(&output.stdout).unwrap_or_default();
    (
        seconds,
        kilobytes.unwrap_or(f64::NAN) * 1024.0 / 1e6,
        report,
    )
}

fn cost_of(command: &str) -> (f64, f64) {
    let (seconds, megabytes, _) = timed(command);
    (seconds, megabytes)
}

/// A failed run of 10,000 agents, whose budget holds one rate and little more. A twin with a
/// tolerance of 0 does all but the diagnosis, and one without the central solve only iterates.
fn rate_cost() {
    const ITERATIONS: f64 = 9000.0;
    /// x and its extrapolation, and three fields for each of 4 rows.
    const STATE_MEGABYTES: f64 = 14.0 * 8.0 * 10_000.0 / 1e6;
    let run = |flags: &str| {
        let command = lattice(10_000, ITERATIONS as usize, MISMATCH);
        timed(&format!(
            "{} --threads 1 {flags}",
            command.replace("--no-reference --tolerance 0", "")
        ))
    };
    let beside_iterating = |flags: &str| {
        let (seconds, _, report) = run(flags);
        ITERATIONS * (seconds / number(&report["seconds"]) - 1.0)
    };
    let [with, without] = in_turn(
        ROUNDS,
        [&|| beside_iterating(""), &|| {
            beside_iterating("--tolerance 0")
        }],
    );
    let (_, peak, report) = run("");
    let (_, bare, _) = run("--tolerance 0 --no-reference");
    println!(
        "a rate at 10,000 agents: {} iterations, the work of {:.0}, and at most {:.0} copies of the state\n",
        report["diagnosis"]["iterations_spent"],
        with - without,
        (peak - bare) / STATE_MEGABYTES
    );
}

/// `sunny-day` through this many hours, in which no two days are alike.
fn profile_cost(hours: usize) -> (f64, f64) {
    let line = |hour: usize| {
        let day = TAU * hour as f64 / 24.0;
        let season = (TAU * hour as f64 / 8760.0).cos();
        format!(
            "{hour},{},{}\n",
            0.85 - 0.2 * day.cos() + 0.05 * season,
            (-day.cos() * (200.0 - 60.0 * season)).max(0.0)
        )
    };
    let table = tempfile::Builder::new().suffix(".csv").tempfile().unwrap();
    std::fs::write(
        &table,
        format!(
            "hour,load,sun.max\n{}",
            (0..hours).map(line).collect::<String>()
        ),
    )
    .unwrap();
    cost_of(&format!(
        "run sunny-day --set profile.periods=null --set profile.file={}",
        table.path().display()
    ))
}

/// Bytes a nanosecond for `a += b / 2` over arrays that together have this many bytes.
fn bandwidth(bytes: usize) -> f64 {
    let mut a = vec![1.0f64; bytes / 16];
    let b = vec![1.0f64; bytes / 16];
    let passes = (2_000_000_000 / bytes).max(4);
    let started = Instant::now();
    for _ in 0..passes {
        pulp::Arch::new().dispatch(|| a.iter_mut().zip(&b).for_each(|(a, b)| *a += 0.5 * b));
        std::hint::black_box(&mut a);
    }
    1.5 * (bytes * passes) as f64 / started.elapsed().as_nanos() as f64
}

/// NaN if Python or its packages are missing.
fn numpy(environment: &[(&str, &str)]) -> f64 {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/mismatch_numpy.py");
    let output = Command::new("python3")
        .arg(script)
        .envs(environment.iter().copied())
        .output();
    output
        .ok()
        .and_then(|output| String::from_utf8_lossy(&output.stdout).trim().parse().ok())
        .unwrap_or(f64::NAN)
}

fn main() {
    rate_cost();
    if std::env::args().any(|argument| argument == "diagnosis") {
        return;
    }
    // By default glibc gives NumPy's temporaries back to the system, and faults them in again.
    let hoarding = [
        ("MALLOC_TRIM_THRESHOLD_", "100000000"),
        ("MALLOC_MMAP_THRESHOLD_", "100000000"),
    ];
    let [plain, tuned, own, typed] = in_turn(
        ROUNDS,
        [
            &|| numpy(&[]),
            &|| numpy(&hoarding),
            &|| step_time(10_000, MISMATCH, 1),
            &|| step_time(10_000, EQUATIONS, 1),
        ],
    );
    println!(
        "10,000 agents, ns per agent-step: optop {own:.1}; as equations {typed:.1}; NumPy {plain:.1} ({:.1}x); NumPy with malloc tuned {tuned:.1} ({:.1}x)\n",
        plain / own,
        tuned / own
    );
    for agents in [10_000, 1_000_000] {
        let [time, available] = in_turn(
            3,
            [&|| step_time(agents, MISMATCH, 1), &|| {
                bandwidth(176 * agents)
            }],
        );
        println!(
            "{agents} agents: the step moves {:.1} GB/s; a plain loop over as much memory {available:.1} GB/s",
            BYTES_PER_STEP / time
        );
    }
    println!(
        "\n| method | agents | ns, 1 thread | ns, 2 threads | speed-up | peak MB |\n| --- | --: | --: | --: | --: | --: |"
    );
    for (name, method) in METHODS {
        for agents in [1000, 10_000, 100_000, 1_000_000] {
            let rounds = if agents < 1_000_000 { 5 } else { 1 };
            let [one, two] = in_turn(
                rounds,
                [&|| step_time(agents, method, 1), &|| {
                    step_time(agents, method, 2)
                }],
            );
            println!(
                "| {name} | {agents} | {one:.1} | {two:.1} | {:.2} | {:.0} |",
                one / two,
                cost_of(&lattice(agents, 20, method)).1
            );
        }
    }
    println!("\n| periods | seconds | peak MB |\n| --: | --: | --: |");
    for hours in [2190, 8760, 35_040] {
        let (seconds, megabytes) = profile_cost(hours);
        println!("| {hours} | {seconds:.1} | {megabytes:.0} |");
    }
}
