//! The resolver that reads real files.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use crate::limits::MAX_TEXT_BYTES;
use crate::resolver::{FileName, Resolver};

/// Reads files from disk, each once however many paths lead to it. A `use` is relative to the file
/// that has it, and may name any regular file that the process can read.
#[derive(Clone, Copy, Debug, Default)]
pub struct FileSystem;

impl Resolver for FileSystem {
    fn resolve(&mut self, path: &str, from: Option<&FileName>) -> Result<FileName, String> {
        let folder = from.and_then(|file| Path::new(file.name()).parent());
        let path = folder.unwrap_or(Path::new("")).join(path);
        let metadata = fs::metadata(&path).map_err(cause)?;
        if metadata.is_dir() {
            return Err("it is a folder".into());
        }
        // A pipe that the caller gives is meant. One that a file names could block for ever.
        if from.is_some() && !metadata.is_file() {
            return Err("it is not a regular file".into());
        }
        if metadata.len() > MAX_TEXT_BYTES as u64 {
            return Err(format!("it passes the limit of {MAX_TEXT_BYTES} bytes of text"));
        }
        // A pipe has no canonical path.
        let identity = fs::canonicalize(&path).unwrap_or_else(|_| path.clone());
        Ok(FileName::new(path.to_string_lossy(), identity.to_string_lossy()))
    }

    fn read(&mut self, file: &FileName) -> Result<Vec<u8>, String> {
        let read = || {
            let (file, limit, mut bytes) =
                (File::open(file.name())?, MAX_TEXT_BYTES as u64 + 1, Vec::new());
            bytes.try_reserve_exact(file.metadata()?.len().min(limit) as usize)?;
            file.take(limit).read_to_end(&mut bytes).map(|_| bytes)
        };
        read().map_err(cause)
    }
}

/// An error of the operating system in words, without its number.
fn cause(error: io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}
