//! What can go wrong in a solver.

use crate::Comm;

/// The failure of a collective call. All ranks get the same one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinalgError {
    /// The factorisation met a zero pivot.
    #[error("the matrix is singular")]
    Singular,
    /// A matrix entry is infinite or not a number.
    #[error("the matrix has an entry that is not finite")]
    NotFinite,
    /// A count does not fit the integers that a library was built with.
    #[error("{count} {what} are more than the linked {library} can index ({limit})")]
    TooLarge {
        /// The library's name.
        library: &'static str,
        /// What was counted.
        what: &'static str,
        /// How many there are.
        count: u64,
        /// How many there may be.
        limit: u64,
    },
    /// A library could not allocate what it needs.
    #[error("{library} ran out of memory")]
    OutOfMemory {
        /// The library's name.
        library: &'static str,
    },
    /// Any other failure of a library.
    #[error("{library} failed with {status}")]
    Library {
        /// The library's name.
        library: &'static str,
        /// Its error codes, as its manual names them.
        status: String,
    },
}

/// Refuses if `count` passes `limit` on any rank. Collective.
pub(crate) fn check_size(
    comm: &Comm,
    library: &'static str,
    what: &'static str,
    count: u64,
    limit: u64,
) -> Result<(), LinalgError> {
    let mut largest = [count];
    comm.max(&mut largest);
    let [count] = largest;
    if count > limit { Err(LinalgError::TooLarge { library, what, count, limit }) } else { Ok(()) }
}
