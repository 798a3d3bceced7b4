//! The face that each cartridge shows to a host.

/// Declares a board's public `Cartridge`: the generic one with that wiring, under a name of its own.
macro_rules! public_cartridge {
    ($(#[$doc:meta])* $wiring:ty) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct Cartridge(super::cartridge::Cartridge<$wiring>);

        const _: () = {
            use super::assembly::Assembly;
            use super::cartridge::{Cartridge as Generic, Wiring};
            use $crate::card::sealed::Sealed;
            use $crate::wd179x::{Chip, Controller, DriveSpec};
            use $crate::{Card, Clock, Disk, TrackPitch};

            impl Cartridge {
                /// An idle cartridge with four empty [default](crate::wd179x::DriveSpec::TRACKS_80) drives.
                pub fn new(chip: Chip, clock: Clock) -> Self {
                    Self(Generic::new(chip, clock))
                }

                /// The chip and its drives.
                pub fn controller(&self) -> &Controller {
                    &self.0.controller
                }

                /// As [`Controller::set_drive`](crate::wd179x::Controller::set_drive).
                pub fn set_drive(&mut self, cycle: u64, drive: usize, spec: Option<DriveSpec>) -> Option<Disk> {
                    self.0.controller.set_drive(cycle, drive, spec)
                }

                /// As [`Controller::set_drive_pitch`](crate::wd179x::Controller::set_drive_pitch).
                pub fn set_drive_pitch(&mut self, cycle: u64, drive: usize, pitch: Option<TrackPitch>) {
                    self.0.controller.set_drive_pitch(cycle, drive, pitch);
                }

                /// As [`Controller::set_spindle`](crate::wd179x::Controller::set_spindle).
                pub fn set_spindle(&mut self, cycle: u64, drive: usize, rpm: f64, drift: bool) -> bool {
                    self.0.controller.set_spindle(cycle, drive, rpm, drift)
                }

                /// As [`Controller::set_strict`](crate::wd179x::Controller::set_strict).
                pub fn set_strict(&mut self, strict: bool) {
                    self.0.controller.set_strict(strict);
                }

                /// As [`Controller::set_noise_seed`](crate::wd179x::Controller::set_noise_seed).
                pub fn set_noise_seed(&mut self, seed: u64) {
                    self.0.controller.set_noise_seed(seed);
                }
            }

            macro_rules! inside {
                ($outer:expr, $card:ident => $call:expr) => {{
                    let Cartridge($card) = $outer;
                    $call
                }};
            }

            impl Card for Cartridge {
                $crate::card::card_methods!(inside);
            }

            impl Sealed for Cartridge {
                #[inline(always)]
                fn poll(&self, cycle: u64, address: u16) -> Option<(u8, u64)> {
                    self.0.poll(cycle, address)
                }

                #[inline(always)]
                fn lines_with(&self, drq: bool) -> $crate::Lines {
                    self.0.lines_with(drq)
                }

                #[inline(always)]
                fn read_quickly(&mut self, cycle: u64, address: u16) -> Option<u8> {
                    self.0.read_quickly(cycle, address)
                }

                #[inline(always)]
                fn write_quickly(&mut self, cycle: u64, address: u16, value: u8) -> bool {
                    self.0.write_quickly(cycle, address, value)
                }

                #[inline(always)]
                fn advance_reading(&mut self, cycle: u64) -> bool {
                    self.0.advance_reading(cycle)
                }

                #[inline(always)]
                fn advance_writing(&mut self, cycle: u64) -> bool {
                    self.0.advance_writing(cycle)
                }

                #[inline(always)]
                fn may_advance_writing(&self) -> bool {
                    self.0.may_advance_writing()
                }

                #[inline(always)]
                fn advance_in_line(&mut self, cycle: u64) -> bool {
                    self.0.advance_in_line(cycle)
                }
            }

            impl Assembly for Cartridge {
                type Part = Chip;

                fn assemble(chip: Chip, clock: Clock) -> Self {
                    Self::new(chip, clock)
                }

                fn part(&self) -> Chip {
                    self.0.controller.chip()
                }

                fn is_chip_address(address: u16) -> bool {
                    <$wiring>::is_chip_address(address)
                }

                fn wd179x(&self) -> Option<&Controller> {
                    Some(&self.0.controller)
                }

                fn wd179x_mut(&mut self) -> Option<&mut Controller> {
                    Some(&mut self.0.controller)
                }
            }
        };
    };
}

pub(super) use public_cartridge;
