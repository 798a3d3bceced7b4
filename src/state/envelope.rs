//! What goes round a stored controller: its board, and which card it is. Frozen, and the same in
//! every version. The parameters are the live types, or references to them.

use bitflags::bitflags;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub enum AnyCard<A, B, C, D> {
    Coco(A),
    Dragon(B),
    Bare(C),
    DiskII(D),
}

pub mod coco {
    use super::{Deserialize, Serialize, bitflags};

    #[derive(Serialize, Deserialize)]
    pub struct Cartridge<C> {
        pub latch: Latch,
        pub controller: C,
    }

    bitflags! {
            #[derive(Serialize, Deserialize)]
    pub struct Latch: u8 {
                const DRIVE0 = 0x01;
                const DRIVE1 = 0x02;
                const DRIVE2 = 0x04;
                const MOTOR = 0x08;
                const PRECOMPENSATE = 0x10;
                const MFM = 0x20;
                const SIDE_OR_DRIVE3 = 0x40;
                const HALT = 0x80;
            }
        }
}

pub mod dragon {
    use super::{Deserialize, Serialize};

    #[derive(Serialize, Deserialize)]
    pub struct Cartridge<C> {
        pub nmi_enabled: bool,
        pub controller: C,
    }
}
