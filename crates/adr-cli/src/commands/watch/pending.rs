//! The file beside a journal that holds the repair under way.
//!
//! The journal has only what has happened. After a crash this says which action may have happened too,
//! so that the same one is repeated, and not another that a new search might prefer.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use adr_lang::journal::{parse_intent, print_intent};
use adr_recover::Style;
use adr_recover::watch::Intent;

use crate::input::identity;
use crate::output::warn;

pub(super) struct Pending {
    path: PathBuf,
    /// What the file holds, if there is one.
    stored: Option<Intent>,
}

impl Pending {
    pub(super) fn beside(journal: &Path, style: &Style) -> Self {
        let path = PathBuf::from(identity(journal) + ".pending");
        let stored = path.is_file().then(|| {
            fs::read(&path).ok().and_then(|text| parse_intent(style, &text)).unwrap_or_else(|| {
                let path = path.display();
                warn(format!("ignored `{path}`: it is damaged, or no longer fits the style"));
                Intent::default()
            })
        });
        Self { path, stored }
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn intent(&self) -> Intent {
        self.stored.clone().unwrap_or_default()
    }

    /// Whether a replay of the journal would turn what is stored into `intent`.
    pub(super) fn implies(&self, intent: &Intent) -> bool {
        let Some(stored) = &self.stored else { return intent.is_empty() };
        let taken = usize::try_from(intent.after().wrapping_sub(stored.after()));
        let rest = stored.steps().skip(taken.unwrap_or(usize::MAX));
        let has_same_work = match intent.steps().len() {
            0 => stored.steps().len() == 0 && stored.folded() == intent.folded(),
            _ => true,
        };
        !intent.is_empty() && has_same_work && rest.eq(intent.steps())
    }

    /// Replaces the file in one step, or removes it if nothing is left to do.
    pub(super) fn store(&mut self, style: &Style, intent: &Intent) -> io::Result<()> {
        if intent.is_empty() {
            self.stored = None;
            let removed = fs::remove_file(&self.path);
            return removed
                .or_else(|it| if it.kind() == ErrorKind::NotFound { Ok(()) } else { Err(it) });
        }
        let draft = self.path.with_extension("pending-new");
        let mut file = File::create(&draft)?;
        file.write_all(&print_intent(style, intent))?;
        file.sync_data()?;
        fs::rename(draft, &self.path)?;
        sync_folder_of(&self.path);
        self.stored = Some(intent.clone());
        Ok(())
    }
}

/// Makes a new file's name last too. Some systems cannot open a folder, and need no such step.
pub(super) fn sync_folder_of(path: &Path) {
    if let Some(folder) = Path::new(&identity(path)).parent() {
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
    }
}
