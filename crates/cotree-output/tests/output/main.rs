//! Saving, resuming and failing on real ranks. The Python tests read the files with other libraries.

mod failures;
mod fixtures;
mod saving;
