//! The header, the status line and the footer.

use ratatui::layout::Rect;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::indented;
use crate::problem::relative_gap;
use crate::run::{Behaviour, Cause, Outcome, Series, is_unstable, roughly};
use crate::text::{compact, grouped, scientific};
use crate::tui::app::{App, Overlay, Prompt};
use crate::tui::commands::{COMMANDS, Context};
use crate::tui::demo::TOUR;
use crate::tui::player::{Central, Snapshot};
use crate::tui::theme::Ink;
use crate::tui::widgets::{Painter, Piece, below, fit, row, wrap};

/// From this height on, the scenario's description has room under the header.
const TALL: u16 = 32;
/// The iterations for which the description shows: about five seconds at the starting pace.
const INTRODUCTION: u64 = 50;

/// Draws the bars, and returns the area between them.
pub(super) fn draw(painter: &mut Painter, app: &App, area: Rect) -> Rect {
    let snapshot = app
        .workspace
        .as_ref()
        .map(|workspace| &workspace.snapshot)
        .filter(|_| !matches!(app.overlay, Some(Overlay::Picker(..))));
    let rest = painter.styled(
        area,
        " optop ",
        painter.look.style(Ink::Accent).bold().reversed(),
    );
    match snapshot {
        Some(snapshot) => header(painter, indented(rest), snapshot),
        None => {
            _ = painter.text(
                indented(rest),
                "distributed optimization, step by step",
                Ink::Dim,
            )
        }
    }
    let mut body = below(area, 1);
    let caption = match (&app.demo, snapshot) {
        (Some(demo), _) => Some((
            format!(
                "{}/{}  {}",
                demo.place + 1,
                TOUR.len(),
                TOUR[demo.place].caption
            ),
            Ink::Strong,
        )),
        (_, Some(snapshot)) if area.height >= TALL => Some((
            shortened(&snapshot.scenario.description, area.width),
            Ink::Dim,
        )),
        _ => None,
    };
    if let Some((text, ink)) = caption.filter(|_| area.height > 12) {
        let lines = Rect {
            height: 2,
            ..indented(body)
        };
        body = below(
            body,
            (2 - painter.paragraph(lines, &text, ink).height).into(),
        );
    }
    if area.height < 4 {
        return body;
    }
    let (status, ink) = status(app, snapshot, area.height < TALL && app.demo.is_none());
    let status = if ink == Ink::Dim {
        shortened(&status, area.width)
    } else {
        status
    };
    // Advice and errors may take more lines, since their end is what matters.
    let most = if matches!(ink, Ink::Bad | Ink::Warning) {
        3
    } else {
        2
    };
    let lines = wrap(&status, area.width.saturating_sub(1))
        .len()
        .clamp(1, if area.height < 12 { 1 } else { most });
    let height = usize::from(body.height).saturating_sub(lines + 1);
    painter.paragraph(
        Rect {
            height: lines as u16,
            ..indented(below(body, height))
        },
        &status,
        ink,
    );
    let last = indented(row(area, usize::from(area.height) - 1));
    match &app.prompt {
        Some(prompt) => input(painter, last, prompt),
        None => footer(painter, last, app),
    }
    Rect {
        height: height as u16,
        ..body
    }
}

/// `text` cut to two lines, with a pointer to the help if it was longer.
fn shortened(text: &str, width: u16) -> String {
    const MORE: &str = " (? has the rest)";
    match &wrap(text, width.saturating_sub(1))[..] {
        [first, second, third, ..] => format!(
            "{first} {}{MORE}",
            fit(
                &format!("{second} {third}"),
                usize::from(width).saturating_sub(MORE.len() + 2)
            )
        ),
        _ => text.into(),
    }
}

fn state(snapshot: &Snapshot) -> Piece {
    let rate = snapshot.controls.pace.rate(snapshot.sample.iteration);
    match (snapshot.controls.goal, snapshot.outcome, &snapshot.central) {
        (Some(goal), ..) => (format!("▶ going to {}", grouped(goal)), Ink::Accent),
        (_, Some(Outcome::Converged), _) => ("✓ converged".into(), Ink::Good),
        (_, Some(Outcome::IterationLimit), Central::NoOptimum(name, _)) => {
            (format!("✗ {name}"), Ink::Bad)
        }
        (_, Some(Outcome::IterationLimit), _) => ("■ iteration limit".into(), Ink::Warning),
        (_, Some(outcome), _) => (format!("✗ {outcome}"), Ink::Bad),
        _ if !snapshot.controls.playing => ("‖ paused".into(), Ink::Warning),
        _ if rate.is_finite() => (
            format!("▶ running {}/s", compact(rate.round())),
            Ink::Accent,
        ),
        _ => ("▶ running flat out".into(), Ink::Accent),
    }
}

fn header(painter: &mut Painter, area: Rect, snapshot: &Snapshot) {
    let scenario = &snapshot.scenario;
    let configuration = &snapshot.configuration;
    let gap = snapshot
        .metrics
        .certified_gap()
        .map(|gap| format!("gap {}", scientific(gap)));
    let awake = snapshot.eager_reals.map(|_| {
        format!(
            "{}/{} awake",
            snapshot.sample.awake_rows,
            snapshot.problem.rows.len()
        )
    });
    let breaks = &snapshot.controls.breakpoints;
    let (state, state_ink) = state(snapshot);
    // Items of higher rank are dropped first when the line is too long.
    let items = [
        (5, Some(fit(&scenario.name, 30)), Ink::Strong),
        (
            2,
            scenario.changed.as_ref().map(|_| "input changed".into()),
            Ink::Warning,
        ),
        (
            2,
            snapshot.lines_unchecked.then(|| "lines unchecked".into()),
            Ink::Warning,
        ),
        (1, Some(snapshot.algorithm_label()), Ink::Plain),
        (
            3,
            scenario.sparsify.amount.map(|_| "sparsified".into()),
            Ink::Warning,
        ),
        (0, Some(state), state_ink),
        (
            0,
            Some(format!("iter {}", grouped(snapshot.sample.iteration))),
            Ink::Strong,
        ),
        (
            1,
            configuration
                .period
                .as_ref()
                .map(|own| format!("{} ({}/{})", fit(&own.label, 20), own.index + 1, own.count)),
            Ink::Accent,
        ),
        (4, awake, Ink::Accent),
        (6, gap, Ink::Plain),
        (
            7,
            Some(format!(
                "{} reals sent",
                compact(snapshot.sample.reals as f64)
            )),
            Ink::Plain,
        ),
        (
            4,
            configuration.faults.any().then(|| {
                if area.width > 130 {
                    configuration.faults.to_string()
                } else {
                    "faults".into()
                }
            }),
            Ink::Warning,
        ),
        (
            4,
            (configuration.load != 1.0).then(|| format!("load {:.0}%", 100.0 * configuration.load)),
            Ink::Warning,
        ),
        (
            4,
            (!breaks.is_empty()).then(|| {
                format!(
                    "break: {}",
                    crate::text::listed(breaks.iter().map(ToString::to_string), 2)
                )
            }),
            Ink::Dim,
        ),
    ];
    let mut items: Vec<(u8, String, Ink)> = items
        .into_iter()
        .filter_map(|(rank, text, ink)| Some((rank, text?, ink)))
        .collect();
    while let Some(excess) = items
        .iter()
        .map(|item| item.1.width() + 3)
        .sum::<usize>()
        .checked_sub(usize::from(area.width) + 4)
    {
        // The name is shortened before the gap is dropped.
        if items[0].0 == 5 && items[0].1.width() > 12 && items.iter().all(|item| item.0 < 7) {
            items[0].1 = fit(
                &scenario.name,
                items[0].1.width().saturating_sub(excess + 1).max(12),
            );
            continue;
        }
        let Some(least) = (0..items.len())
            .filter(|&index| items[index].0 > 0)
            .max_by_key(|&index| items[index].0)
        else {
            break;
        };
        items.remove(least);
    }
    let pieces = items
        .into_iter()
        .flat_map(|(_, text, ink)| [(" · ".into(), Ink::Faint), (text, ink)])
        .skip(1);
    painter.line(area, &pieces.collect::<Vec<_>>());
}

/// The status line. With `introduce`, the scenario's description stands here for the first
/// iterations.
fn status(app: &App, snapshot: Option<&Snapshot>, introduce: bool) -> Piece {
    if let Some(notice) = &app.notice {
        return (
            notice.text.clone(),
            if notice.is_error {
                Ink::Bad
            } else {
                Ink::Accent
            },
        );
    }
    if let Some(prompt) = &app.prompt {
        return (prompt.wording().1, Ink::Dim);
    }
    if let Some(broken) = &app.broken {
        return (format!("not reloaded: {broken}"), Ink::Bad);
    }
    let Some(snapshot) = snapshot else {
        return (String::new(), Ink::Dim);
    };
    let progress = &snapshot.progress;
    let problem = &snapshot.problem;
    if let Central::NoOptimum(name, reason) = &snapshot.central {
        return (format!("{name}: {reason}"), Ink::Bad);
    }
    if let Some(fault) = fault(snapshot) {
        return fault;
    }
    let now = snapshot.sample.iteration;
    let recent = snapshot
        .settings
        .events
        .iter()
        .rfind(|event| event.at <= now);
    if let Some(event) =
        recent.filter(|own| own.period().is_none() && progress.behaviour == Behaviour::Starting)
    {
        return (
            format!(
                "▼ at {}: {}",
                grouped(event.at),
                event
                    .change
                    .describe(problem, &snapshot.configuration.algorithm)
            ),
            Ink::Accent,
        );
    }
    let calm = matches!(
        progress.behaviour,
        Behaviour::Starting | Behaviour::Converging
    );
    if introduce && calm && now < INTRODUCTION && !snapshot.scenario.description.is_empty() {
        return (snapshot.scenario.description.clone(), Ink::Dim);
    }
    if let Central::Unknown(reason) = &snapshot.central {
        return (format!("{progress}; {reason}"), Ink::Dim);
    }
    let ink = ink_of(progress.behaviour);
    if calm || progress.behaviour == Behaviour::Converged {
        let text = tracking(snapshot).or_else(|| forecast(snapshot));
        return (text.unwrap_or_else(|| progress.to_string()), ink);
    }
    if snapshot.is_diagnosing {
        return (format!("{progress}; measuring why…"), ink);
    }
    match forecast(snapshot) {
        Some(forecast) => (forecast, Ink::Dim),
        None => (progress.to_string(), ink),
    }
}

fn ink_of(behaviour: Behaviour) -> Ink {
    match behaviour {
        Behaviour::Starting | Behaviour::Converging => Ink::Dim,
        Behaviour::Converged => Ink::Good,
        Behaviour::Slow | Behaviour::Stalled | Behaviour::Oscillating => Ink::Warning,
        Behaviour::Diverging | Behaviour::Infeasible | Behaviour::Split => Ink::Bad,
    }
}

/// The diagnosis's sentence, if it has found fault with a run that has not converged.
fn fault(snapshot: &Snapshot) -> Option<Piece> {
    let diagnosis = snapshot.findings.diagnosis.as_ref()?;
    let behaviour = snapshot.progress.behaviour;
    let is_fine = diagnosis.cause == Cause::Healthy || behaviour == Behaviour::Converged;
    if is_fine || diagnosis.is_silent() {
        return None;
    }
    let hint = if diagnosis.fix.is_some() {
        " (f applies it)"
    } else {
        ""
    };
    let is_severe = ink_of(behaviour) == Ink::Bad || diagnosis.rate.is_some_and(is_unstable);
    Some((
        format!("{diagnosis}{hint}"),
        if is_severe { Ink::Bad } else { Ink::Warning },
    ))
}

/// How long a healthy run has to go. The diagnosis measures that on a clone.
fn forecast(snapshot: &Snapshot) -> Option<String> {
    let end = snapshot.findings.diagnosis.as_ref()?.end?;
    let now = snapshot.sample.iteration;
    let events = &snapshot.settings.events;
    let is_undisturbed = events.last().is_none_or(|event| event.at <= now);
    (end > now && is_undisturbed && snapshot.progress.behaviour != Behaviour::Converged).then(
        || {
            format!(
                "nothing is to blame: about {} more iterations",
                roughly((end - now) as f64)
            )
        },
    )
}

/// How well x follows the optimum of a profile.
fn tracking(snapshot: &Snapshot) -> Option<String> {
    let period = snapshot.configuration.period.as_ref()?;
    // Where x is not unique, its distance says little.
    let error = match snapshot.central.optimum() {
        None => format!("residual {}", scientific(snapshot.metrics.residual())),
        Some(_) if snapshot.problem.is_strictly_convex() => {
            format!(
                "tracking error {}",
                scientific(snapshot.sample.value(Series::Distance))
            )
        }
        Some(optimum) => {
            format!(
                "tracking error {} in cost",
                scientific(relative_gap(snapshot.metrics.objective, optimum.objective))
            )
        }
    };
    let ended = snapshot
        .last_period
        .as_ref()
        .map(|last| (&last.period, last.needed));
    let need = match snapshot
        .needed
        .map(|needed| (period, Some(needed)))
        .or(ended)
    {
        Some((own, Some(needed))) => {
            format!(
                "; {} needed {} of {} iterations",
                own.label,
                grouped(needed),
                grouped(own.length)
            )
        }
        Some((own, None)) => format!("; {} ended before it met the tolerance", own.label),
        None => String::new(),
    };
    Some(error + &need)
}

/// The question and the answer so far, scrolled to keep the cursor in view.
fn input(painter: &mut Painter, area: Rect, prompt: &Prompt) {
    let field = painter.text(area, &format!("{}: ", prompt.wording().0), Ink::Accent);
    let ink = if prompt.suggested {
        Ink::Dim
    } else {
        Ink::Plain
    };
    let mut letters = prompt.input.value().chars();
    let mut before: String = letters.by_ref().take(prompt.input.cursor()).collect();
    let mut hidden = prompt
        .input
        .visual_scroll(field.width.saturating_sub(2).into());
    while hidden > 0 && !before.is_empty() {
        hidden = hidden.saturating_sub(before.remove(0).width().unwrap_or(0));
    }
    let rest = painter.text(field, &before, ink);
    painter.text(rest, letters.as_str(), ink);
    let cursor = Rect {
        width: rest.width.min(1),
        ..rest
    };
    painter.tint(cursor, painter.look.style(Ink::Plain).reversed());
}

/// The keys of a context that the footer shows, each with its word.
fn hints_of(context: Context) -> impl Iterator<Item = (&'static str, &'static str)> {
    COMMANDS
        .iter()
        .filter(move |command| !command.hint.is_empty() && command.belongs_to(context))
        .map(|command| (command.label, command.hint))
}

fn footer(painter: &mut Painter, area: Rect, app: &App) {
    let context = app.context();
    let mut general: Vec<_> = hints_of(Context::Everywhere).collect();
    if !app.is_moving() {
        general[0].1 = "run";
    }
    let ending = general.split_off(general.len() - 2);
    let mut hints: Vec<(&str, &str)> = match &app.overlay {
        _ if app.demo.is_some() => vec![general[0], ("enter", "next"), ("esc", "take over")],
        Some(Overlay::Picker(..)) => vec![("↑↓", "choose"), ("enter", "open"), ("F", "Figure 1")],
        Some(Overlay::Links(_)) => vec![
            ("↑↓", "link"),
            ("←→", "agent"),
            ("enter", "cut or restore"),
            ("esc", "close"),
        ],
        Some(Overlay::Inspector(_)) => [("←→", "agent"), ("esc", "close")]
            .into_iter()
            .chain(general.into_iter().take(3))
            .collect(),
        Some(Overlay::Figure) => vec![("E", "export"), ("esc", "close")],
        Some(Overlay::Help(_)) => vec![("esc", "close")],
        Some(Overlay::Editor(_)) => hints_of(context)
            .chain([("esc", "close"), ("r", "restart"), ("p", "pin")])
            .collect(),
        None if hints_of(context).count() > 1 => general
            .iter()
            .copied()
            .take(1)
            .chain(hints_of(context))
            .chain(general.iter().copied().skip(1).rev())
            .collect(),
        None => general
            .into_iter()
            .chain([
                ("tab", "pane"),
                ("i", "inspect"),
                ("R", "race"),
                ("/", "search"),
            ])
            .chain(hints_of(context))
            .collect(),
    };
    let working = app
        .workspace
        .as_ref()
        .is_some_and(|workspace| workspace.is_working())
        .then_some(("X", "cancel work"));
    hints.extend(working);
    while hints
        .iter()
        .chain(&ending)
        .map(|(key, word)| key.width() + word.width() + 3)
        .sum::<usize>()
        > usize::from(area.width) + 2
        && hints.pop().is_some()
    {}
    let pieces = hints.into_iter().chain(ending).flat_map(|(key, word)| {
        [
            ("  ".into(), Ink::Dim),
            (key.into(), Ink::Strong),
            (format!(" {word}"), Ink::Dim),
        ]
    });
    painter.line(area, &pieces.skip(1).collect::<Vec<_>>());
}
