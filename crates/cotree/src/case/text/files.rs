//! Rank 0 reads each input file for all ranks, which spares a cluster's file system and lets no two
//! ranks differ.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use cotree_maxwell::Comm;

use crate::case::error::{Fault, Key};
use crate::ranks::{from_root, share};

/// The ranks that read a case together, and how the first of them gets at the files that it names.
#[derive(Clone, Copy)]
pub(in crate::case) struct Readers<'a> {
    /// None if this process reads alone, and so needs no MPI.
    pub(in crate::case) comm: Option<&'a Comm>,
    /// Gives a file's content, or why it cannot be had. Only the first rank calls it.
    pub(in crate::case) read: &'a dyn Fn(&Path) -> Result<Vec<u8>, String>,
}

impl Readers<'_> {
    /// Collective. Does `work` on the first rank, which alone gets its result. All get its fault.
    pub(in crate::case) fn on_first<T>(
        self,
        work: impl FnOnce() -> Result<T, Fault>,
    ) -> Result<Option<T>, Fault> {
        let result = self.comm.is_none_or(|comm| comm.rank() == 0).then(work).transpose();
        let Some(comm) = self.comm else { return result };
        let own = result.as_ref().err().map(|fault| (fault.key.0.clone(), fault.message.clone()));
        match share(comm, own).pop() {
            Some((key, message)) => Key(key).fail(message),
            None => result,
        }
    }

    /// Collective. Gives all ranks the bytes of the first.
    pub(in crate::case) fn broadcast(self, mut bytes: Vec<u8>) -> Vec<u8> {
        self.comm.inspect(|comm| comm.broadcast(0, &mut bytes));
        bytes
    }
}

/// Collective. The content of a file of at most `limit` bytes.
pub(in crate::case) fn read(comm: &Comm, path: &Path, limit: usize) -> Result<Vec<u8>, String> {
    from_root(comm, || read_here(path, limit))
}

/// The same on this rank alone.
pub(crate) fn read_here(path: &Path, limit: usize) -> Result<Vec<u8>, String> {
    read_limited(path, limit).map_err(|cause| format!("cannot read {}: {cause}", path.display()))
}

fn read_limited(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let too_large =
        || io::Error::other(format!("it is larger than the limit of {} MB", limit >> 20));
    let metadata = path.metadata()?;
    // A pipe or a device could block or never end.
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    } else if metadata.len() > limit as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)?.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}
