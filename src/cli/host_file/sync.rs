//! Making sure that what was written has reached the disk, as far as the file system can.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use super::open::folder_of;

/// The errors by which a share says that it has no such call, and which Rust gives no kind.
const UNSUPPORTED: &[i32] = if cfg!(windows) {
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED
    &[1, 50]
} else if cfg!(target_vendor = "apple") {
    // ENOTTY and ENOTSUP, from F_FULLFSYNC
    &[25, 45]
} else {
    &[]
};

fn is_unsupported(error: &io::Error) -> bool {
    let code = error.raw_os_error();
    matches!(
        error.kind(),
        ErrorKind::Unsupported | ErrorKind::InvalidInput
    ) || code.is_some_and(|code| UNSUPPORTED.contains(&code))
}

/// Fails if the data could not be stored, but not for lack of a way to ask.
pub fn sync(file: &File) -> io::Result<()> {
    let synced = match file.sync_all() {
        Err(error) if is_unsupported(&error) => file.sync_data(),
        synced => synced,
    };
    match synced {
        Err(error) if is_unsupported(&error) => Ok(()),
        synced => synced,
    }
}

/// Not every system can sync a file's folder, and the file is whole either way.
pub fn sync_folder(file: &Path) {
    let _ = File::open(folder_of(file)).and_then(|folder| folder.sync_all());
}
