//! The points in the data sheet's flow charts at which a command waits.

use super::framer::Framer;

/// What the running command is waiting for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Phase {
    Idle,
    /// The next pass through the Type I loop.
    Step {
        stepped: bool,
    },
    /// Nothing but the time to raise INTRQ.
    Finish,
    Settle,
    /// HLT.
    HeadLoad,
    /// An ID field: its end, or for Read Address its start.
    Search,
    /// The end of this data mark, or with none the end of the time allowed for one.
    DataMark(Option<u8>),
    /// The end of a byte for the host.
    ReadByte,
    /// The end of the CRC.
    ReadEnd,
    /// Write Sector: the moment for the first DRQ.
    WriteRequest,
    /// The deadline for the first byte of a write.
    WriteDeadline,
    /// Write Sector: the end of gap 2.
    WriteGap,
    /// The end of a byte of Write Sector.
    WriteByte,
    /// The index that starts Read Track or Write Track.
    Index,
    /// The end of this byte of Read Track, if it is to be delivered.
    ReadTrack(Framer, Option<u8>),
    /// The end of a byte of Write Track.
    WriteTrack(TrackWrite),
}

/// What Write Track is sending.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TrackWrite {
    Byte,
    CrcHigh,
    CrcLow,
}

impl Phase {
    /// The write gate is open.
    #[inline]
    pub fn is_writing(self) -> bool {
        matches!(self, Self::WriteByte | Self::WriteTrack(_))
    }
}
