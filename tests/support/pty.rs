//! A program on a real pseudo-terminal, and the screen that a user would see.

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

pub(crate) struct Pty {
    pub(crate) master: Box<dyn MasterPty + Send>,
    pub(crate) child: Box<dyn Child + Send + Sync>,
    pub(crate) parser: vt100::Parser,
    /// Everything received so far.
    pub(crate) bytes: Vec<u8>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
}

pub(crate) fn optop(arguments: &[&str]) -> CommandBuilder {
    let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_optop"));
    command.args(arguments);
    command.env("COLORTERM", "truecolor");
    command.env("TERM", "xterm-256color");
    command.env("LC_ALL", "C.UTF-8");
    command.env_remove("NO_COLOR");
    command
}

/// The emulator cannot be as small as a terminal can claim to be.
fn emulated(size: u16) -> NonZeroU16 {
    NonZeroU16::new(size.max(2)).unwrap()
}

impl Pty {
    pub(crate) fn spawn(command: CommandBuilder, cols: u16, rows: u16) -> Self {
        let pair = native_pty_system()
            .openpty(PtySize {
                rows,
                cols,
                ..PtySize::default()
            })
            .unwrap();
        let (mut reader, (sender, output)) =
            (pair.master.try_clone_reader().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut chunk = vec![0; 1 << 16];
            while let Ok(length @ 1..) = reader.read(&mut chunk) {
                let _ = sender.send(chunk[..length].to_vec());
            }
        });
        let (child, keyboard) = (
            pair.slave.spawn_command(command).unwrap(),
            pair.master.take_writer().unwrap(),
        );
        Self {
            master: pair.master,
            child,
            parser: vt100::Parser::new(emulated(rows), emulated(cols), 0),
            bytes: Vec::new(),
            keyboard,
            output,
        }
    }

    pub(crate) fn keys(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Takes in what arrives within `time`, and returns how many bytes that was.
    pub(crate) fn listen(&mut self, time: Duration) -> usize {
        let (before, end) = (self.bytes.len(), Instant::now() + time);
        while self.receive(end) {}
        self.bytes.len() - before
    }

    fn receive(&mut self, end: Instant) -> bool {
        let chunk = self
            .output
            .recv_timeout(end.saturating_duration_since(Instant::now()))
            .unwrap_or_default();
        self.parser.process(&chunk);
        self.bytes.extend(&chunk);
        !chunk.is_empty()
    }

    #[track_caller]
    pub(crate) fn until(&mut self, what: &str, done: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        let end = Instant::now() + Duration::from_secs(60);
        while !done(self.parser.screen()) {
            assert!(
                self.receive(end) && Instant::now() < end,
                "never saw {what}:\n{}",
                self.parser.screen().contents()
            );
        }
        self
    }

    #[track_caller]
    pub(crate) fn expect(&mut self, text: &str) -> &mut Self {
        self.until(text, |screen| screen.contents().contains(text))
    }

    pub(crate) fn resize(&mut self, cols: u16, rows: u16) -> &mut Self {
        self.master
            .resize(PtySize {
                rows,
                cols,
                ..PtySize::default()
            })
            .unwrap();
        self.parser
            .screen_mut()
            .set_size(emulated(rows), emulated(cols));
        self
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}
