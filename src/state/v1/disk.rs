//! A disk.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::encoding::ibm::layout::Run;
use crate::media::Format;
use crate::sector::{Encoding, Medium, SectorId, TrackShape};

#[derive(Serialize, Deserialize)]
pub struct Disk {
    pub version: u16,
    pub surface: Surface,
    pub source: Option<Source>,
    pub declared: Option<Geometry>,
    pub write_protected: bool,
    pub modified: bool,
}

#[derive(Serialize, Deserialize)]
pub enum Surface {
    Ibm(ibm::IbmSurface),
    Apple(apple::AppleSurface),
}

#[derive(Serialize, Deserialize)]
pub struct Source {
    pub format: Format,
    pub bytes: Vec<u8>,
    pub data_offset: u16,
    pub track0_padding: u16,
    pub attributes: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Geometry {
    pub medium: Medium,
    pub cylinders: u16,
    pub sides: u8,
    pub track: TrackShape,
    pub cylinder0: [TrackShape; 2],
    pub stored_bytes: Option<u64>,
}

#[derive(Serialize, Deserialize)]
pub struct Sector {
    pub id: SectorId,
    pub encoding: Encoding,
    pub id_ok: bool,
    pub data: Option<Vec<u8>>,
    pub mark: u8,
    pub data_ok: bool,
    pub altered_prologue: Option<[u8; 3]>,
}

/// Cells, top bit first.
#[derive(Serialize, Deserialize)]
pub struct Packed {
    pub len: u32,
    pub bytes: Vec<u8>,
}

pub mod ibm {
    use super::{Deserialize, Medium, Packed, Run, Sector, Serialize, Vec};

    #[derive(Serialize, Deserialize)]
    pub struct IbmSurface {
        pub medium: Medium,
        pub two_sided: bool,
        pub cylinders: Vec<[Slot; 2]>,
    }

    #[derive(Serialize, Deserialize)]
    pub struct Slot {
        pub stored: Option<StoredTrack>,
        pub cells: Option<Packed>,
        pub changed: bool,
    }

    #[derive(Serialize, Deserialize)]
    pub struct StoredTrack {
        pub gaps: Gaps,
        pub sectors: Vec<Sector>,
    }

    #[derive(Serialize, Deserialize)]
    pub struct Gaps {
        pub lead_in: Vec<Run>,
        pub id_sync: u16,
        pub gap2: Run,
        pub data_sync: u16,
        pub gap3: Run,
        pub gap4: u8,
    }
}

pub mod apple {
    use super::{Deserialize, Packed, Sector, Serialize, Vec};

    #[derive(Serialize, Deserialize)]
    pub struct AppleSurface {
        pub map: Vec<u8>,
        pub slots: Vec<Slot>,
    }

    #[derive(Serialize, Deserialize)]
    pub struct Slot {
        pub stored: Option<Vec<Sector>>,
        /// The cells, and the time of each in units of 125 ns. A time of 4 makes it a flux track.
        pub track: Option<(Packed, u8)>,
        pub changed: bool,
    }
}
