//! Memory that crosses the boundary.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;
use std::{ptr, slice};

use crate::card::{HubringCard, with};
use crate::error::{HUBRING_OK, Result, bad, null};

/// Bytes that hubring allocated. Give them back with `hubring_free`.
#[repr(C)]
pub struct HubringBytes {
    /// The first byte.
    pub data: *mut u8,
    /// How many there are.
    pub length: usize,
}

impl HubringBytes {
    const NONE: Self = Self {
        data: ptr::null_mut(),
        length: 0,
    };

    fn new(bytes: Vec<u8>) -> Self {
        Self {
            length: bytes.len(),
            data: Box::into_raw(bytes.into_boxed_slice()).cast(),
        }
    }
}

/// Runs a call that gives bytes. The caller's structure is emptied first, so that freeing it after a
/// failure does no harm.
pub(crate) unsafe fn giving(
    card: *mut HubringCard,
    out: *mut HubringBytes,
    call: impl FnOnce(&mut HubringCard) -> Result<Vec<u8>>,
) -> i32 {
    let out = unsafe { place(out) }.map(|out| out.write(HubringBytes::NONE));
    let give = |card: &mut HubringCard| {
        let out = out?;
        *out = HubringBytes::new(call(card)?);
        Ok(HUBRING_OK)
    };
    unsafe { with(card, give) }
}

/// Frees the bytes and empties the structure. Null, or an empty structure, is fine.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_free(bytes: *mut HubringBytes) {
    if let Some(bytes) = unsafe { bytes.as_mut() }.filter(|bytes| !bytes.data.is_null()) {
        drop(unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(bytes.data, bytes.length)) });
        *bytes = HubringBytes::NONE;
    }
}

/// Where a result goes. The caller need not have initialised it.
#[inline]
pub(crate) unsafe fn place<'a, T>(out: *mut T) -> Result<&'a mut MaybeUninit<T>> {
    unsafe { out.cast::<MaybeUninit<T>>().as_mut() }.ok_or_else(|| null("out"))
}

pub(crate) unsafe fn borrow<'a>(data: *const u8, length: usize) -> Result<&'a [u8]> {
    if data.is_null() {
        return Err(null("data"));
    }
    isize::try_from(length).map_err(|_| bad("the length is impossible"))?;
    Ok(unsafe { slice::from_raw_parts(data, length) })
}

pub(crate) unsafe fn text(text: *const c_char) -> Option<String> {
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into())
}
