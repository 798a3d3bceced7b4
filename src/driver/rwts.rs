//! DOS's RWTS: seeking by phases, and polling the data register at a 6502's pace.

use alloc::vec::Vec;

use super::bus::Bus;
use super::transfer::{Routine, Transfer};
use crate::card::Card;
use crate::encoding::nibble::code;
use crate::encoding::nibble::layout::{self, DATA_PROLOGUE, DATA_WINDOW, NibbleLayout};
use crate::sector::{Cylinder, Encoding, Fault, SectorAddress, Side};

const PHASES: u16 = 0xC0E0;
const MOTOR_ON: u16 = 0xC0E9;
const DRIVE1: u16 = 0xC0EA;
const Q6_LOW: u16 = 0xC0EC;
const Q6_HIGH: u16 = 0xC0ED;
const Q7_LOW: u16 = 0xC0EE;
const Q7_HIGH: u16 = 0xC0EF;

/// How long a phase is on before the last goes off, and the wait after that, in 100 cycles.
const ON: [u8; 12] = [
    0x01, 0x30, 0x28, 0x24, 0x20, 0x1E, 0x1D, 0x1C, 0x1C, 0x1C, 0x1C, 0x1C,
];
const OFF: [u8; 12] = [
    0x70, 0x2C, 0x26, 0x22, 0x1F, 0x1E, 0x1D, 0x1C, 0x1C, 0x1C, 0x1C, 0x1C,
];
const SPIN_UP: u64 = 1_000_000;
const TURN: u64 = 204_097;
/// RWTS gives up after 48 address fields, which is three turns.
const SEARCH: u64 = 3 * TURN;
/// Without retries: one turn, even of an overlong track.
const ONE_SEARCH: u64 = TURN * 4 / 3;
/// `LDA $C08C,X; BPL`.
const POLL: u64 = 7;
/// From taking a nibble to the next poll, in the loops that read marks and addresses.
const BETWEEN_MARKS: u64 = 12;
/// The same after a sync nibble. RWTS may take one twice, which does it no harm.
const AFTER_SYNC: u64 = 18;
const BETWEEN_DATA: u64 = 26;
/// Sync nibbles that start a format. The end of the track overwrites most of them.
const FORMAT_LEAD_IN: u16 = 128;
const LEAST_GAP: u16 = 5;

#[derive(Clone, Debug)]
pub(super) struct Rwts {
    encoding: Encoding,
    /// Where the driver believes the head to be, in half tracks, once it has started.
    half_track: Option<u8>,
    /// A track that has been searched in vain, and the sectors that it does have. Asking again for
    /// another would only take as long again.
    searched: Option<(Cylinder, Vec<u8>)>,
}

struct Address {
    track: u8,
    sector: u8,
    good: bool,
}

impl Rwts {
    pub fn new(encoding: Encoding) -> Self {
        Self {
            encoding,
            half_track: None,
            searched: None,
        }
    }

    /// Makes the next read search for its sector, even if the last search did not see it.
    pub fn forget_search(&mut self) {
        self.searched = None;
    }

    fn seek<C: Card>(&mut self, bus: &mut Bus<C>, track: u8) {
        let Some(mut at) = self.half_track else {
            for switch in [Q7_LOW, Q6_LOW, MOTOR_ON, DRIVE1] {
                bus.read(4, switch);
            }
            let ready = bus.cycle + SPIN_UP;
            self.half_track = Some(0);
            self.seek(bus, track);
            bus.cycle = bus.cycle.max(ready);
            return;
        };
        let target = 2 * track;
        let phase = |half_track: u8| PHASES + 2 * u16::from(half_track & 3);
        let steps = at.abs_diff(target);
        for done in 0..steps {
            let next = if target > at { at + 1 } else { at - 1 };
            // The head speeds up, and then slows down.
            let pace = usize::from(done.min(steps - 1 - done).min(11));
            bus.read(49, phase(next) + 1);
            bus.read(49 + 100 * u64::from(ON[pace]), phase(at));
            bus.cycle += 100 * u64::from(OFF[pace]);
            at = next;
        }
        if steps > 0 {
            bus.read(25_600, phase(at));
            bus.stats.seeks += 1;
        }
        self.half_track = Some(at);
    }

    /// Steps outwards for longer than any head can go.
    fn recalibrate<C: Card>(&mut self, bus: &mut Bus<C>) {
        self.half_track = Some(96);
        self.seek(bus, 0);
    }

    /// The next complete nibble: the first poll is `after` cycles on.
    #[inline(always)]
    fn nibble<C: Card>(&self, bus: &mut Bus<C>, after: u64, deadline: u64) -> Option<u8> {
        let mut value = bus.read(after, Q6_LOW);
        while value < 0x80 && bus.cycle < deadline {
            value = bus.read(POLL, Q6_LOW);
        }
        (bus.cycle < deadline).then_some(value)
    }

    /// Moves a window of three nibbles on by one, in the search for a prologue.
    fn next_three<C: Card>(
        &self,
        bus: &mut Bus<C>,
        [_, second, third]: [u8; 3],
        deadline: u64,
    ) -> Option<[u8; 3]> {
        let after = if third == 0xFF {
            AFTER_SYNC
        } else {
            BETWEEN_MARKS
        };
        Some([second, third, self.nibble(bus, after, deadline)?])
    }

    /// The next address field in the driver's code, with its epilogue read but not tested.
    fn address<C: Card>(&self, bus: &mut Bus<C>, deadline: u64) -> Option<Address> {
        let mut last = [0; 3];
        while NibbleLayout::announced(last) != Some(self.encoding) {
            last = self.next_three(bus, last, deadline)?;
        }
        let mut field = [0; 10];
        for slot in &mut field {
            *slot = self.nibble(bus, BETWEEN_MARKS, deadline + TURN)?;
        }
        let ([_, track, sector], good) = code::decode_address(*field.first_chunk()?);
        Some(Address {
            track,
            sector,
            good,
        })
    }

    fn read_data<C: Card>(&self, bus: &mut Bus<C>, data: &mut Vec<u8>) -> Result<(), Fault> {
        let deadline = bus.cycle + TURN;
        let mut last = [0; 3];
        for count in 2.. {
            last = self.next_three(bus, last, deadline).ok_or(Fault::NoData)?;
            if last == DATA_PROLOGUE {
                break;
            }
            if count >= DATA_WINDOW || NibbleLayout::announced(last).is_some() {
                return Err(Fault::NoData);
            }
        }
        let nibbles = core::iter::from_fn(|| self.nibble(bus, BETWEEN_DATA, deadline));
        let (decoded, good) = code::decode_data(self.encoding, nibbles);
        *data = decoded;
        if good { Ok(()) } else { Err(Fault::BadData) }
    }

    /// Looks for a sector for three turns. The fault is the furthest that any try got, and `Seek` if
    /// no address field named this track.
    fn search<C: Card>(
        &mut self,
        bus: &mut Bus<C>,
        at: SectorAddress,
        transfer: &mut Transfer<'_>,
    ) -> Result<(), Fault> {
        let deadline = bus.cycle + if bus.retries { SEARCH } else { ONE_SEARCH };
        let mut fault = Fault::Seek;
        let mut seen = Vec::new();
        bus.stats.commands += 1;
        while let Some(address) = self.address(bus, deadline) {
            if u16::from(address.track) != at.cylinder.0 {
                continue;
            }
            seen.push(address.sector);
            let result = match &mut *transfer {
                _ if address.sector != at.sector => Err(Fault::NotFound),
                _ if !address.good => Err(Fault::BadId),
                Transfer::Read(data) => self.read_data(bus, data),
                Transfer::Write(data) | Transfer::Track(data, _) => {
                    bus.cycle += 100;
                    return write(bus, &layout::rewritten_field(self.encoding, data));
                }
            };
            let Err(found) = result else { return Ok(()) };

            if found != Fault::NotFound {
                if !bus.retries {
                    return Err(found);
                }
                bus.stats.retries += 1;
            }
            if progress(found) > progress(fault) {
                fault = found;
            }
        }
        // Reading a damaged data field can carry the head past other addresses.
        if matches!(fault, Fault::Seek | Fault::NotFound) {
            self.searched = Some((at.cylinder, seen));
        }
        Err(fault)
    }

    /// Writes a track, shrinking `layout`'s gap until every sector is there to be found.
    pub fn format<C: Card>(
        &mut self,
        bus: &mut Bus<C>,
        track: Cylinder,
        layout: &mut NibbleLayout,
    ) -> Result<(), Fault> {
        self.seek(bus, track.0 as u8);
        self.searched = None;
        loop {
            let long = NibbleLayout {
                gap1: layout.gap1.max(FORMAT_LEAD_IN),
                ..layout.clone()
            };
            let mut nibbles = long.nibbles(&layout.fresh(track));
            // A gap before the first sector must be left standing, so that a reader can lock on.
            nibbles.extend(core::iter::repeat_n(
                (0xFF, layout::sync_zeros(self.encoding)),
                layout.gap1.into(),
            ));
            write(bus, &nibbles)?;
            if self.verify(bus, layout) {
                return Ok(());
            }
            bus.stats.retries += 1;
            layout.gap3 = layout
                .gap3
                .checked_sub(1)
                .filter(|&gap| gap >= LEAST_GAP)
                .ok_or(Fault::NotFound)?;
        }
    }

    fn verify<C: Card>(&self, bus: &mut Bus<C>, layout: &NibbleLayout) -> bool {
        let deadline = bus.cycle + SEARCH;
        let mut data = Vec::new();
        layout.order.iter().all(|&sector| {
            self.address(bus, deadline)
                .is_some_and(|address| address.good && address.sector == sector)
                && (!layout.data_fields || self.read_data(bus, &mut data).is_ok())
        })
    }
}

/// How far a try got before this fault.
fn progress(fault: Fault) -> u8 {
    match fault {
        Fault::NotFound => 1,
        Fault::BadId => 2,
        Fault::NoData => 3,
        Fault::BadData => 4,
        _ => 0,
    }
}

/// Stores nibbles 32 cycles apart, and 4 more for each zero cell after one.
fn write<C: Card>(bus: &mut Bus<C>, nibbles: &[(u8, u8)]) -> Result<(), Fault> {
    bus.read(4, Q6_HIGH);
    if bus.read(4, Q7_LOW) >= 0x80 {
        bus.read(4, Q6_LOW);
        return Err(Fault::WriteProtected);
    }
    let mut switch = Q7_HIGH;
    let mut wait = 16;
    for &(nibble, zeros) in nibbles.iter().chain(&[(0xFF, 0)]) {
        bus.write(wait, switch, nibble);
        bus.read(4, Q6_LOW);
        switch = Q6_HIGH;
        wait = 28 + 4 * u64::from(zeros);
    }
    bus.read(10, Q7_LOW);
    bus.read(4, Q6_LOW);
    Ok(())
}

impl Routine for Rwts {
    fn run<C: Card>(
        &mut self,
        bus: &mut Bus<C>,
        at: SectorAddress,
        transfer: &mut Transfer<'_>,
    ) -> Result<(), Fault> {
        if at.cylinder.0 >= 40 || at.side != Side(0) {
            return Err(Fault::NotFound);
        }
        if let Some((track, seen)) = &self.searched
            && *track == at.cylinder
            && !seen.contains(&at.sector)
        {
            return Err(Fault::NotFound);
        }
        let track = at.cylinder.0 as u8;
        self.seek(bus, track);
        let mut result = self.search(bus, at, transfer);
        // Fake bits differ on every turn, so a damaged sector may yet be read.
        let worth_retrying = !matches!(
            result,
            Ok(()) | Err(Fault::NotFound | Fault::WriteProtected)
        );
        if worth_retrying && bus.retries {
            if result == Err(Fault::Seek) {
                self.recalibrate(bus);
            }
            bus.stats.retries += 1;
            self.seek(bus, track);
            result = self.search(bus, at, transfer);
        }
        match result {
            // RWTS cannot tell a wrong track from an unformatted one.
            Err(Fault::Seek) => Err(Fault::NotFound),
            other => other,
        }
    }
}
