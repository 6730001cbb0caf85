//! One agent's state and messages, for people to read.

use crate::algorithm::{Array, Block, Extent, Field};
use crate::run::Run;

/// Enough of a wide state to fill any screen.
const MOST_VALUES: usize = 400;

#[derive(Debug, Clone, Default)]
pub(crate) struct Inspection {
    pub(crate) state: Vec<Values>,
    pub(crate) messages: Vec<Exchange>,
}

/// The values of one field, on one link if it has a value per link.
#[derive(Debug, Clone)]
pub(crate) struct Values {
    pub(crate) field: &'static str,
    pub(crate) neighbour: Option<usize>,
    pub(crate) values: Vec<(Subject, f64)>,
}

/// The last messages of one field to and from one neighbour.
#[derive(Debug, Clone)]
pub(crate) struct Exchange {
    pub(crate) sent: Values,
    pub(crate) received: Values,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Subject {
    Variable(usize),
    Row(usize),
}

/// What the agents table shows beside x.
#[derive(Debug, Clone, Default)]
pub(crate) struct Columns {
    /// `−aᵢᵀλᵢ` for each variable: what the agent believes one more unit is worth.
    pub(crate) prices: Vec<f64>,
    /// For each agent, its multiplier of the chosen row; NaN if it does not carry that row.
    pub(crate) multipliers: Vec<f64>,
    /// For each agent, its mismatch variable for that row, or whatever takes its place.
    pub(crate) mismatches: Vec<f64>,
    pub(crate) names: [&'static str; 2],
}

impl Run {
    pub(crate) fn inspect(&self, agent: usize) -> Inspection {
        let engine = &self.engine;
        let layout = &*engine.layout;
        let (only, mut inspection) = (agent..agent + 1, Inspection::default());
        for (index, (field, values)) in engine.kernel.fields.iter().zip(&engine.state).enumerate() {
            let width = layout.message_width(field.extent);
            let subject = |node: usize, lane: usize| match field.extent {
                Extent::Variable => Subject::Variable(layout.variables(only.clone()).start + lane),
                Extent::Estimate => Subject::Variable(lane),
                Extent::Slot | Extent::Channel => Subject::Row(layout.row(node, lane)),
            };
            let gather = |neighbour, pieces: &mut dyn Iterator<Item = (usize, &[f64])>| {
                let labelled = pieces.flat_map(|(node, piece)| {
                    piece.iter().enumerate().map(move |(lane, &value)| (subject(node, lane), value))
                });
                Values { field: field.name, neighbour, values: labelled.take(MOST_VALUES).collect() }
            };
            let at = |place: usize| &values[place * width..][..width];
            match field.extent {
                Extent::Variable => {
                    inspection.state.push(gather(None, &mut [(0, &values[layout.variables(only.clone())])].into_iter()))
                }
                Extent::Slot | Extent::Estimate => {
                    inspection.state.push(gather(None, &mut layout.nodes(only.clone()).map(|node| (node, at(node)))))
                }
                Extent::Channel => {}
            }
            for other in layout.problem.graph.neighbours(agent).take(MOST_VALUES) {
                let edges = || layout.nodes(only.clone()).filter_map(|node| Some((node, layout.edge_to(node, other)?)));
                let per_link = field.extent == Extent::Channel;
                let own = || {
                    gather(Some(other), &mut edges().map(|(node, edge)| (node, at(if per_link { edge } else { node }))))
                };
                if field.sent_after.is_some() {
                    let inbox = engine.network.inbox(layout, index, field, values);
                    let received = gather(Some(other), &mut edges().map(|(node, edge)| (node, inbox.on(edge, width))));
                    inspection.messages.push(Exchange { sent: own(), received });
                } else if per_link {
                    inspection.state.push(own());
                }
            }
        }
        inspection.state.retain(|values| !values.values.is_empty());
        inspection.messages.retain(|exchange| !exchange.sent.values.is_empty());
        inspection
    }

    pub(crate) fn columns(&self, row: usize) -> Columns {
        let engine = &self.engine;
        let (layout, fields) = (&*engine.layout, &engine.kernel.fields);
        let mut prices = vec![0.0; engine.x().len()];
        for agents in &layout.blocks {
            Block::at_rest(layout, agents.clone()).pull(
                &engine.multipliers()[layout.slots(agents.clone())],
                &mut prices[layout.variables(agents.clone())],
            );
        }
        prices.iter_mut().for_each(|price| *price = -*price);
        let column = |(field, values): (&Field, &Array)| {
            let value = |(node, lane): (usize, usize)| match field.extent {
                Extent::Channel => layout.edges(node..node + 1).map(|edge| values[edge * layout.width + lane]).sum(),
                _ => values[node * layout.width + lane],
            };
            let of =
                |place| layout.find(place, row).filter(|_| row < layout.problem.rows.len()).map_or(f64::NAN, value);
            (field.name, layout.all().map(of).collect())
        };
        // After x come the multipliers and, by convention, the bookkeeping of the mismatch.
        let mut by_row = fields
            .iter()
            .zip(&engine.state)
            .skip(1)
            .take_while(|(field, _)| matches!(field.extent, Extent::Slot | Extent::Channel))
            .map(column);
        let [(first, multipliers), (second, mismatches)] = [(); 2].map(|()| by_row.next().unwrap_or_default());
        Columns { prices, multipliers, mismatches, names: [first, second] }
    }
}
