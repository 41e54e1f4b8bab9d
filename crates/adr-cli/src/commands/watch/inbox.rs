//! Standard input, signals and long searches, as one queue that can be asked whether anything is waiting.

use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;
use std::time::Instant;

use adr_recover::watch::{LongSearch, Searched};
use encoding_rs::{Decoder, UTF_16BE, UTF_16LE};

use crate::output::cause;
use crate::status::Failure;

const CHUNK_BYTES: usize = 1 << 16;
const MAX_WAITING_CHUNKS: usize = 8;
/// As much as a main thread has.
const SEARCH_STACK_BYTES: usize = 8 << 20;

pub(super) enum Arrival {
    /// Some bytes. UTF-16 has been turned into UTF-8.
    Input(Vec<u8>),
    End,
    Failed(io::Error),
    Searched(Box<Searched>),
    /// Ctrl-C, or a request to terminate.
    Stop,
}

pub(super) struct Inbox {
    sender: SyncSender<Arrival>,
    arrivals: Receiver<Arrival>,
    is_stopped: Arc<AtomicBool>,
}

impl Inbox {
    /// Catches signals from now on.
    pub(super) fn open() -> io::Result<Self> {
        let (sender, arrivals) = sync_channel(MAX_WAITING_CHUNKS);
        let is_stopped = Arc::new(AtomicBool::new(false));
        #[cfg(unix)]
        stop_on_signal(sender.clone(), Arc::clone(&is_stopped))?;
        Ok(Self { sender, arrivals, is_stopped })
    }

    /// Starts on standard input. A watch that is refused before this has taken none of it.
    pub(super) fn listen(&self) -> io::Result<()> {
        let sender = self.sender.clone();
        thread::Builder::new().spawn(move || {
            let last = forward_input(&sender).map_or_else(Arrival::Failed, |()| Arrival::End);
            sender.send(last).ok();
        })?;
        Ok(())
    }

    pub(super) fn poll(&self) -> Option<Arrival> {
        self.arrivals.try_recv().ok()
    }

    /// Runs a search on a thread of its own.
    pub(super) fn expect(&self, search: LongSearch<'static>) -> io::Result<()> {
        let sender = self.sender.clone();
        let run = move || sender.send(Arrival::Searched(search.run().into())).ok();
        thread::Builder::new().stack_size(SEARCH_STACK_BYTES).spawn(run).map(drop)
    }

    /// It is `None` if nothing has come by then.
    pub(super) fn wait(&self, until: Option<Instant>) -> Option<Arrival> {
        match until.map(|until| until.saturating_duration_since(Instant::now())) {
            Some(time) => self.arrivals.recv_timeout(time).ok(),
            None => self.arrivals.recv().ok(),
        }
    }

    pub(super) fn stop_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.is_stopped)
    }

    /// Whether a signal has come, which overtakes the input that is waiting.
    pub(super) fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }
}

pub(super) fn cannot_read(error: io::Error) -> Failure {
    Failure::new(format!("cannot read standard input: {}", cause(&error)))
}

fn forward_input(sender: &SyncSender<Arrival>) -> io::Result<()> {
    let (mut stdin, mut buffer) = (io::stdin().lock(), vec![0; CHUNK_BYTES]);
    let mut read = || loop {
        match stdin.read(&mut buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => break result.map(|length| buffer[..length].to_vec()),
        }
    };
    // Four bytes tell the encoding, but a line that is shorter must not wait for more.
    let (mut chunk, mut has_ended) = (Vec::new(), false);
    while chunk.len() < 4 && !chunk.ends_with(b"\n") && !has_ended {
        let more = read()?;
        has_ended = more.is_empty();
        chunk.extend(more);
    }
    let mut decoder = utf16_decoder(&chunk);
    loop {
        if let Some(decoder) = &mut decoder {
            // Room for all of it: two bytes become three at most, and a few may be held over.
            let mut text = String::with_capacity(2 * chunk.len() + 16);
            let _ = decoder.decode_to_string(&chunk, &mut text, has_ended);
            chunk = text.into_bytes();
        }
        if sender.send(Arrival::Input(chunk)).is_err() || has_ended {
            return Ok(());
        }
        chunk = read()?;
        has_ended = chunk.is_empty();
    }
}

/// A byte-order mark alone is not enough: one bad first line must not garble all that follow.
fn utf16_decoder(start: &[u8]) -> Option<Decoder> {
    let encoding = match start {
        [0xff, 0xfe, 1..=0x7f, 0, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => UTF_16LE,
        [0xfe, 0xff, 0, 1..=0x7f, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => UTF_16BE,
        _ => return None,
    };
    Some(encoding.new_decoder_with_bom_removal())
}

#[cfg(unix)]
fn stop_on_signal(sender: SyncSender<Arrival>, is_stopped: Arc<AtomicBool>) -> io::Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    /// How long a stop waits for a long search, or for a reader that has stopped reading.
    const GRACE: std::time::Duration = std::time::Duration::from_secs(2);

    // Once caught, a limit on file size is an error of the write, like a full disk.
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ])?;
    thread::Builder::new().spawn(move || {
        signals.forever().find(|&signal| signal != SIGXFSZ);
        is_stopped.store(true, Ordering::Relaxed);
        sender.try_send(Arrival::Stop).ok();
        thread::sleep(GRACE);
        // This is as safe for the journal as any crash.
        std::process::exit(0);
    })?;
    Ok(())
}
