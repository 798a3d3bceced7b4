//! A 6809 with RAM, a text screen, one key and the disk cartridge.

use hubring::{Card, Clock, coco};
use mc6809_core::{Cpu, Memory};

/// The CPU core gives no time within an instruction. Most I/O is on the fifth cycle of one.
const ACCESS_CYCLE: u64 = 4;

pub struct Bus {
    pub fdc: coco::Cartridge,
    /// The first cycle of the current instruction.
    pub cycle: u64,
    pub y_pressed: bool,
    memory: Vec<u8>,
    nmi_level: bool,
    nmi_edge: bool,
}

impl Bus {
    /// NMI is edge-triggered, and an access can end its pulse, so look before each one too.
    fn catch_up(&mut self, cycle: u64) {
        self.fdc.advance(cycle);
        let nmi = self.fdc.lines().nmi;
        self.nmi_edge |= nmi && !self.nmi_level;
        self.nmi_level = nmi;
    }
}

impl Memory for Bus {
    fn read(&mut self, address: u16) -> u8 {
        let now = self.cycle + ACCESS_CYCLE;
        match address {
            0xFF00 if self.y_pressed && self.memory[0xFF02] & 0x02 == 0 => 0xF7,
            0xFF00 => 0xFF,
            0xFF40..=0xFF5F => {
                self.catch_up(now);
                self.fdc.read(now, address)
            }
            // The SAM takes the vectors from the end of BASIC's ROM.
            0xFFF0.. => self.memory[usize::from(address - 0x4000)],
            _ => self.memory[usize::from(address)],
        }
    }

    fn write(&mut self, address: u16, value: u8) {
        let now = self.cycle + ACCESS_CYCLE;
        match address {
            0xFF40..=0xFF5F => {
                self.catch_up(now);
                self.fdc.write(now, address, value);
            }
            0xFFD8 => self.fdc.set_clock(now, Clock::COCO_NTSC),
            0xFFD9 => self.fdc.set_clock(now, Clock::COCO_NTSC_FAST),
            0x8000..0xFF00 => {}
            _ => self.memory[usize::from(address)] = value,
        }
    }
}

pub struct Machine {
    pub bus: Bus,
    cpu: Cpu,
    /// HALT was asserted when the last instruction began.
    halting: bool,
}

impl Machine {
    /// An 8 KB ROM goes at `A000`; a larger one, up to 32 KB, at `8000`.
    pub fn new(rom: &[u8], fdc: coco::Cartridge) -> Self {
        let mut memory = vec![0; 0x10000];
        let start = if rom.len() <= 0x2000 { 0xA000 } else { 0x8000 };
        memory[start..0xFF00]
            .iter_mut()
            .zip(rom)
            .for_each(|(to, from)| *to = *from);
        let mut bus = Bus {
            fdc,
            cycle: 0,
            y_pressed: false,
            memory,
            nmi_level: false,
            nmi_edge: false,
        };
        let mut cpu = Cpu::new();
        cpu.reset(&mut bus);
        Self {
            bus,
            cpu,
            halting: false,
        }
    }

    pub fn run(&mut self, cycles: u64) {
        let end = self.bus.cycle + cycles;
        while self.bus.cycle < end {
            self.bus.catch_up(self.bus.cycle);
            // A 6809 runs one more instruction after the access that asserts HALT. Without that, the
            // NMI could arrive before a sector's last byte had been stored.
            let halt = self.bus.fdc.lines().halt;
            if std::mem::replace(&mut self.halting, halt) && halt {
                self.bus.cycle = self.bus.fdc.next_event().unwrap_or(end).min(end);
                continue;
            }
            if std::mem::take(&mut self.bus.nmi_edge) {
                self.cpu.trigger_nmi();
            }
            self.bus.cycle += self.cpu.step(&mut self.bus).max(1);
        }
    }

    pub fn screen(&self) -> String {
        let glyph = |code: &u8| char::from((code & 0x3F ^ 0x20) + 0x20);
        let rows = self.bus.memory[0x400..0x600]
            .chunks(32)
            .map(|row| row.iter().map(glyph).collect::<String>());
        rows.map(|row| row.trim_end().to_owned() + "\n").collect()
    }
}
