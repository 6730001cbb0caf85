//! From YAML, MATPOWER cases, MPS files, tables and generators to a validated problem and its run settings.
//!
//! Text becomes a tree (`yaml`, `table`, `overrides`), the tree a typed document (`reader`), and the
//! document a problem (`explicit`, `links`, `grid`, `mps`, `generated`) with settings (`settings`).

pub(crate) mod bundled;
mod decode;
mod document;
mod explicit;
mod generated;
mod grid;
mod limits;
mod links;
mod mps;
mod overrides;
mod reader;
pub(crate) mod scaling;
mod schema;
mod settings;
mod sheet;
mod source;
mod summary;
mod table;
mod tree;
mod write;
mod yaml;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;

use document::{Document, GraphSpec, SparsifySpec, VERSION};
pub(crate) use schema::schema;
use source::Source;
pub(crate) use source::is_case;
pub(crate) use summary::Summary;
use tree::{Checked, Complaint, Node, Within};

use crate::cancel::Cancel;
use crate::error::Result;
use crate::problem::{Agents, Graph, Problem, Row, Scope};
use crate::run::{self, Run};
use crate::sparsify::{self, Plan};
use crate::text::{counted, printable};
use crate::{algorithm, reference};

/// Changes to a scenario as it is loaded, like the command line's `--set`.
#[derive(Debug, Clone, Default)]
pub struct Options {
    /// Each as errors name it, and as `key=value`.
    assignments: Vec<(String, String)>,
}

impl Options {
    /// Sets the scenario key `path`, such as `algorithm.rho`, to a value written in YAML.
    #[must_use]
    pub fn set(self, path: &str, value: impl std::fmt::Display) -> Self {
        self.assign(format!("--set {path}={value}"), format!("{path}={value}"))
    }

    pub(crate) fn without(&self, flag: &str) -> Self {
        Self { assignments: self.assignments.iter().filter(|(own, _)| !own.starts_with(flag)).cloned().collect() }
    }

    pub(crate) fn assign(mut self, flag: String, assignment: String) -> Self {
        self.assignments.push((flag, assignment));
        self
    }
}

/// A problem and how to run it.
#[derive(Debug, Clone)]
pub struct Scenario {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) unit: String,
    /// Before sparsification and events.
    pub(crate) problem: Arc<Problem>,
    pub(crate) settings: run::Settings,
    pub(crate) sparsify: sparsify::Recipe,
    /// The scope, if the scenario chose one.
    pub(crate) scope: Option<Scope>,
    /// How the problem came about.
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
    /// How many line limits were left out because they cannot bind.
    dropped_lines: usize,
    /// The events that were allowed for in leaving them out.
    foreseen: Vec<run::Change>,
    /// How the problem differs from the case or program that it came from.
    pub(crate) changed: Option<String>,
    /// The files that were read.
    pub(crate) files: Vec<PathBuf>,
    /// The keys that generate a `random` problem.
    generator: Option<String>,
}

/// A problem before `graph` is applied.
#[derive(Default)]
struct Draft {
    agents: Agents,
    rows: Vec<Row>,
    graph: Option<Graph>,
    notes: Vec<String>,
    warnings: Vec<String>,
    dropped_lines: usize,
    changed: Option<String>,
    negates_objective: bool,
    /// The scope that suits `graph`, if not the usual one.
    scope: Option<Scope>,
}

impl Scenario {
    /// Loads a YAML scenario, a MATPOWER `.m` case, an MPS or QPS program, or a bundled scenario by its name.
    ///
    /// # Errors
    /// If the input is unreadable or invalid. The message gives the file, line and key.
    pub fn load(input: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Self::from_source(Source::open(input.as_ref())?, options)
    }

    /// Reads a scenario from YAML text. Files that it names are relative to the working directory.
    ///
    /// # Errors
    /// As for [`Self::load`].
    pub fn from_yaml(text: &str, options: &Options) -> Result<Self> {
        Self::from_source(Source::from_text("scenario".into(), text.into())?, options)
    }

    /// The scenario's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The problem as written, before sparsification and events.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// A run at iteration 0.
    ///
    /// # Errors
    /// If the algorithm refuses the problem, or it would not fit in memory.
    pub fn start(&self) -> Result<Run> {
        Run::start(self.running_problem(&Cancel::default())?, self.settings.clone())
    }

    /// The problem that runs: sparsified, if the scenario picks a point of the sweep.
    pub(crate) fn running_problem(&self, cancel: &Cancel) -> Result<Arc<Problem>> {
        let Some(amount) = self.sparsify.amount else { return Ok(self.problem.clone()) };
        let solution = self.sparsify.needs_optimum().then(|| reference::solve(&self.problem, cancel)).transpose()?;
        let plan =
            Plan::new(self.problem.clone(), &self.sparsify, solution.as_ref().and_then(|solution| solution.optimum()))?;
        Ok(Arc::new(plan.apply(plan.count(amount))))
    }

    /// A caveat, if `events` could overload a line whose limit was left out.
    pub(crate) fn unchecked_lines(&self, events: &[run::Event]) -> Option<String> {
        let risky = |change: &run::Change| {
            matches!(change, run::Change::Load(_) | run::Change::Leave(_)) && !self.foreseen.contains(change)
        };
        (self.dropped_lines > 0 && events.iter().any(|event| risky(&event.change))).then(|| {
            format!(
                "{} dropped as slack may now bind unchecked; put the event in a scenario with `grid` to check them",
                counted(self.dropped_lines, "line limit")
            )
        })
    }

    /// The scope of a sparsified run.
    pub(crate) fn sparse_scope(&self) -> Scope {
        self.scope.unwrap_or(Scope::Support)
    }

    /// Picks the point of the sweep that runs, or the original problem.
    pub(crate) fn set_sparsify(&mut self, sparsify: sparsify::Recipe) {
        self.sparsify = sparsify;
        self.settings.algorithm.scope =
            if sparsify.amount.is_some() { self.sparse_scope() } else { self.scope.unwrap_or(Scope::Network) };
    }

    /// The settings with another algorithm. The scenario's own keeps its parameters.
    pub(crate) fn settings_for(&self, method: &'static algorithm::Method) -> run::Settings {
        let own = &self.settings.algorithm;
        if method.name == own.method.name {
            self.settings.clone()
        } else {
            self.settings.with_algorithm(algorithm::Selection::new(method, own.scope))
        }
    }

    fn from_source(mut source: Source, options: &Options) -> Result<Self> {
        source.complete(options)?;
        let document = read_document(&source.root).map_err(|complaint| source.explain(complaint))?;
        let generator = document.random.as_ref().map(|_| write::generator(&source.root));
        source.root = Node::Null;
        let imported = import(&document, &mut source)?;
        let mut scenario = Self::build(&document, imported).map_err(|complaint| source.explain(complaint))?;
        if scenario.name.is_empty() {
            scenario.name = printable(&source.stem());
        }
        scenario.warnings.extend(scenario.unchecked_lines(&scenario.settings.events));
        Ok(Self { files: source.files, generator, ..scenario })
    }

    fn build(document: &Document, imported: Option<Draft>) -> Checked<Self> {
        let seed = document.seed.unwrap_or(0);
        let draft = match (imported, &document.random, &document.agents) {
            (Some(imported), ..) => imported,
            (_, Some(spec), _) => generated::random(spec, seed).within("random").map(|(agents, rows)| Draft {
                agents,
                rows,
                ..Draft::default()
            })?,
            (_, _, specs) => {
                let agents = explicit::agents(specs.as_deref().unwrap_or_default()).within("agents")?;
                let rows = explicit::rows(document, &agents).within("constraints")?;
                Draft { agents, rows, ..Draft::default() }
            }
        };
        let graph = match (&document.graph, draft.graph) {
            (None, Some(graph)) => graph,
            (spec, _) => {
                links::graph(spec.as_ref().unwrap_or(&GraphSpec::default()), &draft.agents, seed).within("graph")?
            }
        };
        let negates_objective = draft.negates_objective != document.negate_objective.unwrap_or(false);
        let problem = Problem { negates_objective, ..Problem::new(draft.agents, draft.rows, graph) };
        if document.graph.as_ref().is_some_and(|graph| graph.edges.is_some())
            && let parts = problem.parts()
            && parts.len() > 1
        {
            return Err(Complaint::at(
                "graph",
                format!("the graph is not connected; its {} parts are {}", parts.len(), problem.describe_parts(&parts)),
            ));
        }
        let sparsify =
            settings::sparsify(document.sparsify.as_ref().unwrap_or(&SparsifySpec::default()), &problem, seed)
                .within("sparsify")?;
        let (mut settings, scope) = settings::run(document, &problem, sparsify.amount.is_some())?;
        let scope = scope.or(draft.scope);
        settings.algorithm.scope = scope.unwrap_or(settings.algorithm.scope);
        let foreseen = settings.events.iter().map(|event| event.change).filter(|_| document.grid.is_some()).collect();
        Ok(Self {
            name: document.name.clone().unwrap_or_default(),
            description: document.description.clone().unwrap_or_default(),
            unit: document.unit.clone().unwrap_or_else(|| if document.grid.is_some() { "MW" } else { "" }.into()),
            problem: Arc::new(problem),
            settings,
            sparsify,
            scope,
            notes: draft.notes,
            warnings: draft.warnings,
            dropped_lines: document.dropped_lines.map_or(draft.dropped_lines, |count| count as usize),
            foreseen,
            changed: draft.changed,
            files: Vec::new(),
            generator: None,
        })
    }
}

/// The problem, if it comes from a file in another format.
fn import(document: &Document, source: &mut Source) -> Result<Option<Draft>> {
    if let Some(spec) = &document.grid {
        let (file, text) = source.read_named("grid", &spec.case)?;
        let events = document.events.as_deref().unwrap_or_default();
        return grid::draft(&text, spec, events).map(Some).map_err(|error| source::located(file.display(), error));
    }
    let Some(spec) = &document.program else { return Ok(None) };
    let (file, text) = source.read_named("program", &spec.file)?;
    let blocks = spec.blocks.as_ref().map(|name| source.read_named("program", name)).transpose()?;
    mps::draft(spec, (&file, &text), blocks.as_ref().map(|(file, text)| (file.as_path(), text.as_str()))).map(Some)
}

fn read_document(root: &Node) -> Checked<Document> {
    // A later version may have keys that this one does not know, so its number is checked first.
    let version = root.get("version").map(Option::<u64>::deserialize).transpose().within("version")?.flatten();
    if let Some(version) = version.filter(|&version| version != VERSION) {
        return Err(Complaint::at(
            "version",
            format!("this optop reads scenarios of version {VERSION}, not {version}"),
        ));
    }
    let document = Document::deserialize(root)?;
    let sources = [
        ("agents", document.agents.is_some()),
        ("grid", document.grid.is_some()),
        ("program", document.program.is_some()),
        ("random", document.random.is_some()),
    ];
    match document.program.as_ref().map(|program| (program.agents, &program.blocks)) {
        Some((Some(0), _)) => {
            return Err(Complaint::at("agents", "there must be at least one agent")).within("program");
        }
        Some((Some(_), Some(_))) => return Err(Complaint::at("program", "give `agents` or `blocks`, not both")),
        _ => {}
    }
    match sources.iter().filter(|source| source.1).map(|source| source.0).collect::<Vec<_>>()[..] {
        [] => Err("a scenario needs `agents`, `grid`, `program` or `random`".into()),
        [first, second, ..] => Err(Complaint::at(second, format!("give `{first}` or `{second}`, not both"))),
        [only] if only != "agents" && document.constraints.is_some() => Err(Complaint::at(
            "constraints",
            format!("`{only}` makes its own constraints; `optop convert` writes them out to edit"),
        )),
        _ if document.grid.as_ref().and_then(|grid| grid.min_quadratic).is_some_and(|least| least < 0.0) => {
            Err(Complaint::at("min_quadratic", "must be 0 or more")).within("grid")
        }
        _ => Ok(document),
    }
}

#[cfg(test)]
mod tests;
