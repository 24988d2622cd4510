//! The real binary in a pseudo-terminal.

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use super::{BINARY, Sandbox};

/// Only a hang takes this long.
const TIMEOUT: Duration = Duration::from_secs(120);
const USUAL_LINES: u16 = 24;

pub struct Terminal {
    pub parser: vt100::Parser,
    master: Box<dyn MasterPty + Send>,
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
}

impl Terminal {
    /// Starts the program on an 80 by 24 screen. The `arguments` are separated by spaces.
    pub fn start(sandbox: &Sandbox, arguments: &str) -> Self {
        Self::start_with_lines(sandbox, arguments, USUAL_LINES)
    }

    /// Starts the program on a screen of 80 columns and this many lines.
    pub fn start_with_lines(sandbox: &Sandbox, arguments: &str, lines: u16) -> Self {
        let mut command = CommandBuilder::new(BINARY);
        command.args(arguments.split_whitespace());
        Self::spawn(sandbox, command, lines)
    }

    /// Starts an interactive shell, in which `$PROGRAM` is the program.
    pub fn shell(sandbox: &Sandbox) -> Self {
        let mut command = CommandBuilder::new("sh");
        command.arg("-i");
        command.env("PROGRAM", BINARY);
        Self::spawn(sandbox, command, USUAL_LINES)
    }

    fn spawn(sandbox: &Sandbox, mut command: CommandBuilder, lines: u16) -> Self {
        let size = PtySize {
            rows: lines,
            ..PtySize::default()
        };
        let pair = native_pty_system().openpty(size).unwrap();
        command.cwd(sandbox.folder());
        command.env("TERM", "xterm-256color");
        for (name, value) in sandbox.environment() {
            command.env(name, value);
        }
        let (sender, output) = channel();
        let mut reader = pair.master.try_clone_reader().unwrap();
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                sender.send(bytes[..count].to_vec()).ok();
            }
        });
        Self {
            parser: vt100::Parser::new(lines, 80, 0),
            child: pair.slave.spawn_command(command).unwrap(),
            keyboard: pair.master.take_writer().unwrap(),
            master: pair.master,
            output,
        }
    }

    pub fn screen(&self) -> String {
        self.parser.screen().contents()
    }

    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    pub fn wait_until(&mut self, shows: impl Fn(&str) -> bool) -> &mut Self {
        while !shows(&self.screen()) {
            match self.output.recv_timeout(TIMEOUT) {
                Ok(bytes) => self.parser.process(&bytes),
                Err(error) => panic!("{error}, with this on screen:\n{}", self.screen()),
            }
        }
        self
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &mut Self {
        self.wait_until(|screen| screen.contains(text))
    }

    /// Waits until the terminal no longer shows what is typed.
    #[cfg(feature = "odbc")]
    pub fn wait_for_hidden_input(&self) {
        let started = std::time::Instant::now();
        let modes = || self.master.get_termios().unwrap().local_flags;
        while modes().iter_names().any(|(name, _)| name == "ECHO") {
            assert!(started.elapsed() < TIMEOUT, "{}", self.screen());
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    /// Sends a signal. The `name` is written as for `kill`.
    pub fn signal(&mut self, name: &str) -> &mut Self {
        let kill = format!("kill -{name} {}", self.child.process_id().unwrap());
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
        self
    }

    /// Waits for the end, and returns the exit status.
    pub fn finish(&mut self) -> u32 {
        while let Ok(bytes) = self.output.recv_timeout(TIMEOUT) {
            self.parser.process(&bytes);
        }
        self.child
            .try_wait()
            .unwrap()
            .unwrap_or_else(|| self.child.wait().unwrap())
            .exit_code()
    }

    /// Returns true if the screen, cursor, mouse and line editing are as a shell expects them.
    pub fn is_restored(&self) -> bool {
        let screen = self.parser.screen();
        let modes = format!("{:?}", self.master.get_termios().unwrap().local_flags);
        !screen.alternate_screen()
            && !screen.hide_cursor()
            && !screen.bracketed_paste()
            && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
            && modes.contains("ICANON")
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.child.kill().ok();
    }
}
