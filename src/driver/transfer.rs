//! What every driver can be asked to do.

use alloc::vec::Vec;

use super::bus::Bus;
use crate::card::Card;
use crate::sector::{Fault, SectorAddress};

/// The data that a command moves.
pub(super) enum Transfer<'a> {
    Read(&'a mut Vec<u8>),
    Write(&'a [u8]),
    /// Bytes for Write Track, and the byte to send after them.
    Track(&'a [u8], u8),
}

/// A guest's disk routine.
pub(super) trait Routine {
    /// Does one operation, retries included.
    fn run<C: Card>(
        &mut self,
        bus: &mut Bus<C>,
        at: SectorAddress,
        transfer: &mut Transfer<'_>,
    ) -> Result<(), Fault>;
}
