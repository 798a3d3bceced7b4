//! Memory that crosses the boundary.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;
use std::{ptr, slice};

use crate::error::{Result, bad, null};

/// Bytes that hubring allocated. Give them back with `hubring_free`.
#[repr(C)]
pub struct HubringBytes {
    /// The first byte.
    pub data: *mut u8,
    /// How many there are.
    pub length: usize,
}

impl HubringBytes {
    pub(crate) const NONE: Self = Self {
        data: ptr::null_mut(),
        length: 0,
    };

    pub(crate) fn new(bytes: Vec<u8>) -> Self {
        Self {
            length: bytes.len(),
            data: Box::into_raw(bytes.into_boxed_slice()).cast(),
        }
    }
}

/// Frees the bytes and empties the structure. Null, or an empty structure, is fine.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hubring_free(bytes: *mut HubringBytes) {
    if let Some(bytes) = unsafe { bytes.as_mut() }
        && !bytes.data.is_null()
    {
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
    if text.is_null() {
        return None;
    }
    Some(unsafe { CStr::from_ptr(text) }.to_string_lossy().into())
}

/// A string in an array, which always ends with a zero.
pub(crate) fn fixed_text<const N: usize>(text: &str) -> [c_char; N] {
    let mut array = [0; N];
    for (place, byte) in array[..N - 1].iter_mut().zip(text.bytes()) {
        *place = byte as c_char;
    }
    array
}
