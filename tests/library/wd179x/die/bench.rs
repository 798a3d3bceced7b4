//! What goes on at a chip's pins: the host's actions, and the outputs that answer them.

/// Nanoseconds from power-on.
pub type Time = u64;

pub const MICROS: Time = 1000;
/// The motor starts at 0.1 µs, and takes a quarter of a second.
pub const FIRST_INDEX: Time = 250_000_100;
pub const TURN: Time = 200_000_000;

pub const DRIVE0: u16 = 0x001;
pub const SIDE1: u16 = 0x010;
pub const FM: u16 = 0x040;
pub const TWO_MHZ: u16 = 0x080;
pub const READY_HIGH: u16 = 0x100;
pub const READY_LOW: u16 = 0x200;
pub const WRITE_FAULT: u16 = 0x400;
pub const TEST: u16 = 0x800;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Write(usize, u8),
    Read(usize),
    Pins(u16),
    Reset,
    Protect(bool),
    Loaded(bool),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Signal {
    Drq,
    Intrq,
    WriteGate,
    Step,
    Head,
    HeadLoad,
    Inward,
    Above43,
}

impl Signal {
    pub const NAMES: [(Self, &str); 8] = [
        (Self::Drq, "DRQ"),
        (Self::Intrq, "INTRQ"),
        (Self::WriteGate, "WG"),
        (Self::Step, "STEP"),
        (Self::Head, "HEAD"),
        (Self::HeadLoad, "HLD"),
        (Self::Inward, "DIRC"),
        (Self::Above43, "TG43"),
    ];
}

/// A run of a chip, from power-on.
#[derive(Debug, Default)]
pub struct Run {
    pub actions: Vec<(Time, Action)>,
    /// What each read gave.
    pub values: Vec<(Time, u8)>,
    pub edges: Vec<(Time, Signal, u8)>,
}

impl Run {
    fn edges_of(&self, signal: Signal, after: Time) -> Vec<(Time, u8)> {
        let edges = self.edges.iter();
        let wanted = edges.filter(|edge| edge.1 == signal && edge.0 > after);
        wanted.map(|&(time, _, level)| (time, level)).collect()
    }

    /// The first edge after a time that is not within `slack` of the other run's.
    pub fn first_difference(
        &self,
        other: &Self,
        signal: Signal,
        after: Time,
        slack: Time,
    ) -> Option<(Time, String)> {
        let (ours, theirs) = (self.edges_of(signal, after), other.edges_of(signal, after));
        (0..ours.len().max(theirs.len())).find_map(|index| {
            match (ours.get(index), theirs.get(index)) {
                (Some(a), Some(b)) if a.1 == b.1 && a.0.abs_diff(b.0) <= slack => None,
                (a, b) => {
                    let (at, _) = a.into_iter().chain(b).min()?;
                    Some((*at, format!("has the edge {a:?}, not {b:?}")))
                }
            }
        })
    }
}

/// A disk as cells: each cylinder has two sides.
pub type Tracks = Vec<[Vec<bool>; 2]>;

/// The tracks of an HFE file, which interleaves the sides in blocks of 256 bytes.
pub fn tracks_of(hfe: &[u8]) -> Tracks {
    let number = |at: usize| usize::from(u16::from_le_bytes([hfe[at], hfe[at + 1]]));
    let track = |cylinder: usize, side: usize| {
        let entry = number(18) * 512 + 4 * cylinder;
        let start = number(entry) * 512 + 256 * side;
        let cell = |at: usize| hfe[start + at / 2048 * 512 + at / 8 % 256] >> (at % 8) & 1 != 0;
        let cells = if side < hfe[10].into() {
            number(entry + 2) * 4
        } else {
            0
        };
        (0..cells).map(cell).collect()
    };
    let cylinders = 0..usize::from(hfe[9]);
    cylinders.map(|at| [track(at, 0), track(at, 1)]).collect()
}

/// An HFE file of tracks that all have both sides, of one length that is a multiple of 8.
pub fn hfe_of(tracks: &Tracks) -> Vec<u8> {
    let mut file = b"HXCPICFE\0\0\x02\0\xFA\0\x2C\x01\x07\x01\x01\0".to_vec();
    file[9] = tracks.len() as u8;
    file.resize(1024, 0xFF);
    for (cylinder, sides) in tracks.iter().enumerate() {
        let entry = [file.len() / 512, sides[0].len() / 4];
        let entry = entry.map(|number| (number as u16).to_le_bytes());
        file[512 + 4 * cylinder..][..4].copy_from_slice(entry.as_flattened());
        for blocks in sides[0].chunks(2048).zip(sides[1].chunks(2048)) {
            for cells in <[_; 2]>::from(blocks) {
                let byte = |cells: &[bool]| cells.iter().rfold(0, |byte, &c| byte << 1 | c as u8);
                file.extend(cells.chunks(8).map(byte));
                file.resize(file.len().next_multiple_of(256), 0);
            }
        }
    }
    file
}
