//! One iteration of each fast path, in agent-steps a second.

use criterion::{BenchmarkId, Criterion, Throughput};
use optop::{Options, Scenario};

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    for (name, algorithm) in [
        ("mismatch", "{name: mismatch, step: 0.05}"),
        ("mismatch-auto", "mismatch"),
        ("admm", "admm"),
        ("equations", "src/scenario/methods/mismatch.yaml"),
    ] {
        let mut group = criterion.benchmark_group(name);
        for (graph, agents) in [
            ("lattice", 1000),
            ("lattice", 10_000),
            ("lattice", 100_000),
            ("random", 10_000),
        ] {
            let text = format!(
                "{{random: {{agents: {agents}, constraints: 4}}, graph: {graph}, stop: {{tolerance: 0, max_iterations: 1e15}}}}"
            );
            let scenario =
                Scenario::from_yaml(&text, &Options::default().set("algorithm", algorithm))
                    .unwrap();
            let mut run = scenario.start().unwrap();
            group.throughput(Throughput::Elements(agents * 10));
            group.bench_function(BenchmarkId::new(graph, agents), |bencher| {
                bencher.iter(|| run.advance(10).unwrap())
            });
        }
        group.finish();
    }
    criterion.final_summary();
}
