//! What a real chip does that would break a guest or a host. A card forgives each unless it is strict.

/// Makes the list. Each entry has its name in the log, and what a real chip would have done.
macro_rules! hazards {
    ($($variant:ident $name:literal $result:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Hazard {
            $(#[doc = $result] $variant,)*
        }

        impl Hazard {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub fn result(self) -> &'static str {
                match self {
                    $(Self::$variant => $result,)*
                }
            }
        }
    };
}

hazards! {
    SharedLatch "shared-latch" "gives both registers the second value",
    LateRegister "late-register" "still shows the old value",
    SerialRegister "serial-register" "has its bits rotated just then",
    LateBusy "late-busy" "does not show the new command until its fifth word",
    SlowInterrupt "slow-interrupt" "is still busy, and would not start a command",
    BusyCommand "busy-command" "goes on with the running command, but by the new one's bits",
    BrokenStep "broken-step" "gives no pulse, though its track register may count one",
    SlowRestore "slow-restore" "is still changing its track and data registers",
    ServiceTime "service-time" "needs DRQ to be served sooner",
    LeftoverDrq "leftover-drq" "leaves DRQ high until the next command",
    RepeatedInterrupt "repeated-interrupt" "drops INTRQ and raises it again",
    InterruptAfterReset "interrupt-after-reset" "leaves INTRQ high",
    CrcFlash "crc-flash" "shows CRC Error for a moment, even if the CRC is good",
    BlindSpot "blind-spot" "misses the mark, for the length of the gap or of the zeros before it",
    LateMark "late-mark" "loses its place, and sets CRC Error or Record Not Found",
    ExtraSync "extra-sync" "counts all from the second A1 in the CRC, and so finds it bad",
    SideByte "side-byte" "takes either of the low two bits for side 1",
    IndexInField "index-in-field" "miscounts the field's bytes",
    MissedIndex "missed-index" "goes on for another turn",
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_hazard() {
        let manual = include_str!("../../docs/accuracy.md");
        for hazard in Hazard::ALL {
            let row = alloc::format!("| `{}` |", hazard.name());
            assert!(manual.contains(&row), "{row}");
        }
    }
}
