//! How long the parts take, with a row for each family.

/// A time with a 1 MHz clock. One of 2 MHz halves it.
#[derive(Clone, Copy)]
pub(super) struct Micros(pub u64);

pub(super) struct Timing {
    /// From a command write until the command starts, in MFM. MAME's figures.
    pub command: Micros,
    /// The same for Force Interrupt. From the data sheet.
    pub force_interrupt: Micros,
    /// From a write to the track or sector register until it reads back, in MFM. MAME's figures.
    pub register: Micros,
    /// DIRC is valid this long before the first step. From the data sheet.
    pub direction_setup: Micros,
    /// All of a Type I command that neither steps nor verifies, in MFM. Seen on a WD1772, and
    /// assumed for the rest.
    pub shortest_command: Micros,
    /// A step, by the rate bits. From the data sheet, as are the next two.
    pub step: [Micros; 4],
    /// The same with TEST low.
    pub test_step: [Micros; 4],
    pub settle: Micros,
    /// Allowed for Write Track's first byte. Fitted: the data sheet's three byte times, if MFM, are
    /// too few for NitrOS-9, which takes 180.
    pub first_byte: Micros,
}

pub(super) const FD179X: Timing = Timing {
    command: Micros(12),
    force_interrupt: Micros(16),
    register: Micros(4),
    direction_setup: Micros(24),
    shortest_command: Micros(90),
    step: [Micros(6000), Micros(12_000), Micros(20_000), Micros(30_000)],
    test_step: [Micros(368), Micros(380), Micros(396), Micros(416)],
    settle: Micros(30_000),
    first_byte: Micros(192),
};

pub(super) const WD279X: Timing = Timing {
    register: Micros(16),
    ..FD179X
};

pub(super) const WD177X: Timing = Timing {
    command: Micros(24),
    register: Micros(8),
    ..FD179X
};

impl Timing {
    /// What is left of the shortest command once it has found that it need not step.
    pub fn no_step(&self) -> Micros {
        Micros(self.shortest_command.0 - self.command.0 - self.direction_setup.0)
    }
}
