//! How `solve` and five iterations of two agents grow with the columns of a sparse linear program.
//! The program is banded, so its factorisation grows linearly. Times are CPU seconds, by GNU time.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

const RUN: &str = "run --no-reference --set program.agents=2 --max-iterations 5";

fn between(random: &mut ChaCha8Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * f64::from(random.next_u32()) / f64::from(u32::MAX)
}

/// A feasible program in MPS, with half as many rows as columns and four entries in each row.
fn banded_program(columns: usize) -> Result<String, std::fmt::Error> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let rows = columns / 2;
    let mut text = String::from("NAME banded\nROWS\n N cost\n");
    for row in 0..rows {
        writeln!(text, " {} r{row}", ["E", "G"][row % 2])?;
    }
    text.push_str("COLUMNS\n");
    let mut activities = vec![0.0; rows];
    for column in 0..columns {
        let x = between(&mut random, 0.0, 5.0);
        writeln!(text, " x{column} cost {}", between(&mut random, 1.0, 10.0))?;
        for row in [column / 2, (column / 2 + 1 + 2 * (column % 2)) % rows] {
            let coefficient = between(&mut random, 0.5, 2.0);
            activities[row] += coefficient * x;
            writeln!(text, " x{column} r{row} {coefficient}")?;
        }
    }
    text.push_str("RHS\n");
    for (row, activity) in activities.iter().enumerate() {
        writeln!(text, " rhs r{row} {activity}")?;
    }
    text.push_str("BOUNDS\n");
    for column in 0..columns {
        writeln!(text, " UP bounds x{column} 10")?;
    }
    Ok(text + "ENDATA\n")
}

/// The least of three runs.
fn seconds(command: &str, program: &Path) -> f64 {
    let binary = std::env::var("OPTOP_BINARY").unwrap_or(env!("CARGO_BIN_EXE_optop").into());
    let times = (0..3).map(|_| {
        let output = Command::new("/usr/bin/time")
            .args(["-f", "%U %S", &binary])
            .args(command.split(' '))
            .arg(program)
            .output()
            .expect("GNU time is installed");
        let stderr = String::from_utf8_lossy(&output.stderr);
        let parts = stderr.lines().last().unwrap_or_default().split(' ');
        parts.map(|part| part.parse::<f64>().unwrap()).sum()
    });
    times.fold(f64::INFINITY, f64::min)
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("banded.mps");
    println!("| Columns | `solve` | Five iterations |");
    for columns in [1000, 10_000, 100_000] {
        std::fs::write(&program, banded_program(columns).unwrap()).unwrap();
        let solve = seconds("solve", &program);
        let run = seconds(RUN, &program);
        println!("| {columns} | {solve:.2} | {run:.2} |");
    }
}
