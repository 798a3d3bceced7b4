//! What the targets share: small disks, and a host that does anything at any time.

use arbitrary::Arbitrary;
use hubring::driver::{Driver, Setup};
use hubring::layout::DiskLayout;

use hubring::{Card, Clock, Disk};

/// A disk formatted through its controller, or `None` if the layout cannot be written.
pub fn formatted(layout: &DiskLayout, cylinders: u16) -> Option<Disk> {
    let geometry = layout.geometry(cylinders, 1);
    let mut setup = Setup::default();
    setup.geometry = Some(geometry);
    let mut driver = Driver::with_setup(Disk::blank(geometry.medium), setup).ok()?;
    driver.format(layout).ok()?;
    driver.card().disk(0).cloned()
}

/// One disk of two tracks for each known layout.
pub fn disks() -> &'static [Disk] {
    static DISKS: std::sync::OnceLock<Vec<Disk>> = std::sync::OnceLock::new();
    DISKS.get_or_init(|| {
        DiskLayout::known()
            .filter_map(|layout| formatted(&layout, 2))
            .collect()
    })
}

/// Something that a host does.
#[derive(Arbitrary, Debug)]
pub enum Op {
    Read(u8),
    Write(u8, u8),
    Wait(u8),
    Sleep(u16),
    Leap(u64),
    Back(u16),
    /// Goes to the next event, or on 7 cycles, and accesses a register: so many times.
    Serve(u8, u16, Option<u8>),
    Insert(u8, u8, bool),
    Eject(u8),
    Clock(u32, u32),
    Reset,
}

/// Does each operation from `now` on, then decodes a track of the disk in drive 0.
pub fn drive(card: &mut impl Card, mut now: u64, ops: &[Op]) {
    for op in ops.iter().take(200) {
        match *op {
            Op::Read(address) => {
                assert_eq!(
                    card.peek(now, address.into()),
                    card.read(now, address.into())
                );
            }
            Op::Write(address, value) => card.write(now, address.into(), value),
            Op::Wait(cycles) => now = now.saturating_add(cycles.into()),
            Op::Sleep(cycles) => now = now.saturating_add(u64::from(cycles) << 5),
            Op::Leap(cycle) => now = now.max(cycle),
            Op::Back(cycles) => now = now.saturating_sub(cycles.into()),
            Op::Serve(address, count, value) => {
                for _ in 0..count % 1024 {
                    now = card.next_event().unwrap_or(now.saturating_add(7));
                    match value {
                        Some(value) => card.write(now, address.into(), value),
                        None => drop(card.read(now, address.into())),
                    }
                }
            }
            Op::Insert(drive, kind, protected) => {
                let mut disk = disks()[usize::from(kind) % disks().len()].clone();
                disk.set_write_protected(protected);
                drop(card.insert(now, usize::from(drive % 5), disk));
            }
            Op::Eject(drive) => drop(card.eject(now, usize::from(drive % 5))),
            Op::Clock(crystal, divider) => {
                card.set_clock(
                    now,
                    Clock::new(crystal, divider).unwrap_or(Clock::APPLE_NTSC),
                );
            }
            Op::Reset => card.reset(now),
        }
        card.drive_state(now, 0);
    }
    if let Some(disk) = card.disk(0) {
        disk.sectors(hubring::Cylinder(0), hubring::Side(0));
    }
}
