//! The parameter editor's keys.

use std::sync::PoisonError;

use super::question::Question;
use super::{App, Overlay, Setting};
use crate::algorithm::Value;
use crate::tui::analysis;
use crate::tui::commands::Action;
use crate::tui::player::{Command, Snapshot};

impl App {
    fn setting(&self) -> Option<(Setting, &Snapshot)> {
        let Some(Overlay::Editor(place)) = &self.overlay else {
            return None;
        };
        let workspace = self.workspace.as_ref()?;
        Some((
            *Setting::all(&workspace.snapshot).get(*place)?,
            &workspace.snapshot,
        ))
    }

    pub(super) fn ask_for_value(&mut self) {
        if let Some((setting, _)) = self.setting() {
            self.ask(Question::Value(setting), "");
        }
    }

    pub(super) fn act_in_editor(&mut self, action: Action) {
        let Some((setting, snapshot)) = self.setting() else {
            return;
        };
        match action {
            Action::Nudge(direction) => {
                let nudges = self.nudges.clone();
                self.edit(move |run| {
                    let mut nudges = nudges.lock().unwrap_or_else(PoisonError::into_inner);
                    let value = nudges.next(setting, run, direction);
                    setting.change(value, run.configuration().faults)
                });
            }
            Action::Automatic => {
                self.edit(move |run| setting.change(Value::Auto, run.configuration().faults))
            }
            Action::StartSearch => {
                let search = analysis::search(
                    &self.waker,
                    snapshot.scenario.clone(),
                    snapshot.folded.clone(),
                );
                if let Some(workspace) = &mut self.workspace {
                    workspace.search = Some(search);
                }
            }
            _ => match self
                .workspace
                .as_ref()
                .and_then(|workspace| workspace.search.as_ref()?.read().best().cloned())
            {
                Some(best) => {
                    self.player.send(Command::Restart(Box::new(move |scenario| {
                        let algorithm = crate::algorithm::Selection {
                            scope: scenario.settings.algorithm.scope,
                            ..best.algorithm
                        };
                        scenario.settings = scenario.settings.with_algorithm(algorithm);
                    })));
                    self.player.send(Command::Play);
                }
                None => self.show_notice("there is no result yet; s starts the search"),
            },
        }
    }
}
