//! The messages on their way from a run's threads to the Python thread that reads them.

use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ecprove::Event;

use crate::message::{Item, Message, Progress};

/// A reader returns to Python this often, to report progress and to run signal handlers.
const LONGEST_WAIT: Duration = Duration::from_millis(50);

#[derive(Default)]
pub struct Mailbox {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    messages: Vec<Message>,
    /// Whether the reader has dealt with the last item, and has come back for more.
    is_wanted: bool,
    is_closed: bool,
}

impl State {
    /// Progress alone does not wake the reader.
    fn has_news(&self) -> bool {
        let is_news = |message| !matches!(message, &Message::Progress { .. });
        self.messages.iter().any(is_news)
    }
}

impl Mailbox {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn post(&self, message: Message) {
        self.state().messages.push(message);
        self.changed.notify_all();
    }

    /// Posts one item of many, and holds the run up until the next is asked for.
    pub fn hand_over(&self, item: Item) -> ControlFlow<()> {
        let mut state = self.state();
        state.messages.push(Message::Item { item });
        state.is_wanted = false;
        self.changed.notify_all();
        let state = (self.changed).wait_while(state, |state| !state.is_wanted && !state.is_closed);
        match state.unwrap_or_else(PoisonError::into_inner).is_closed {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }

    pub fn observe(&self, event: &Event) {
        let log = |verb, path: &std::path::Path| Message::Log {
            log: format!("{verb} {}", path.display()),
        };
        match event {
            &Event::Progress {
                stage,
                digits_left,
                fraction,
                time_left,
                ..
            } => self.report(Progress {
                stage,
                digits_left,
                fraction,
                seconds_left: time_left.map(|time| time.as_secs_f64()),
            }),
            Event::Checkpointing(path) => self.post(log("saving work in", path)),
            Event::Resumed(path) => self.post(log("resuming from", path)),
            Event::Warning(warning) => self.post(Message::Warning {
                warning: warning.clone(),
            }),
            _ => {}
        }
    }

    /// A report replaces an unread one of the same stage.
    fn report(&self, progress: Progress) {
        let messages = &mut self.state().messages;
        messages.pop_if(
            |last| matches!(last, Message::Progress { progress: last } if last.stage == progress.stage),
        );
        messages.push(Message::Progress { progress });
    }

    /// Takes all the messages, after a short wait if there is no news.
    pub fn collect(&self) -> Vec<Message> {
        let mut state = self.state();
        if !state.has_news() {
            state.is_wanted = true;
            self.changed.notify_all();
            let woken = (self.changed).wait_timeout_while(state, LONGEST_WAIT, |it| !it.has_news());
            state = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        std::mem::take(&mut state.messages)
    }

    /// The reader has gone.
    pub fn close(&self) {
        self.state().is_closed = true;
        self.changed.notify_all();
    }
}
