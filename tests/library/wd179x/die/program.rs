//! The slow model's commands, a word at a time. It runs every loop that hubring works out.

use super::bench::Signal;
use super::words::*;

/// Where a search goes on.
#[derive(PartialEq)]
enum Search {
    Check,
    Restart,
    Found,
    Length,
    NotFound(u32),
}

impl Model {
    /// Runs to the end of the script.
    pub fn play(&mut self) {
        let mut flow = self.idle();
        loop {
            flow = match flow {
                Ok(()) => self.finish(false),
                Err(Break::Interrupt) => self.finish(true),
                Err(Break::Fault) => self.fail(1, BIT5),
                Err(Break::Reset) => self.start(),
                Err(Break::End) => return,
            };
        }
    }

    fn words(&mut self, count: u32, kind: u8) -> Flow {
        (0..count).try_for_each(|_| self.word(kind))
    }

    fn test(&mut self, bit: u8, kind: u8) -> Flow<bool> {
        self.word(kind)?;
        Ok(self.command >> bit & 1 != 0)
    }

    fn byte_ends(&mut self, mut count: u32, kind: u8) -> Flow {
        while count > 0 {
            self.word(kind)?;
            count -= u32::from(self.bit_count == 0);
        }
        Ok(())
    }

    fn frame(&mut self, kind: u8) -> Flow {
        self.word(kind)?;
        self.bit_count = 0;
        Ok(())
    }

    fn fail(&mut self, words: u32, flag: u8) -> Flow {
        self.words(words, PLAIN)?;
        self.flags |= flag;
        Ok(())
    }

    fn fm(&self) -> bool {
        self.acting.fm
    }

    fn finish(&mut self, interrupted: bool) -> Flow {
        let hears = interrupted && self.was_searching();
        self.word(PLAIN)?;
        self.flags &= !BUSY;
        self.index_count = 15;
        if self.command >> 4 != 0xD {
            self.set(Signal::Intrq, true);
        }
        let unloads = hears && self.acting.pattern;
        self.word(IDLE)?;
        if unloads {
            self.set(Signal::HeadLoad, false);
        }
        if self.loaded[COMMAND] || hears && self.acting.pattern {
            return self.start();
        }
        self.idle()
    }

    fn idle(&mut self) -> Flow {
        let mut unloads = false;
        loop {
            let is_zero = self.index_count == 0;
            self.word(IDLE)?;
            if unloads {
                self.set(Signal::HeadLoad, false);
            }
            if self.loaded[COMMAND] {
                return self.start();
            }
            unloads = is_zero;
        }
    }

    /// From word 3.
    fn start(&mut self) -> Flow {
        self.word(PLAIN)?;
        self.type1 = true;
        self.word(STAR)?;
        self.flags = BUSY;
        self.written = true;
        self.set(Signal::Drq, false);
        if !self.test(7, PLAIN)? {
            return self.type1();
        }
        self.type1 = false;
        self.words(2, PLAIN)?;
        if !self.acting.ready {
            return Ok(());
        }
        self.word(STAR)?;
        self.set(Signal::HeadLoad, true);
        let settles = self.test(2, PLAIN)?;
        self.words(settles.into(), PLAIN)?;
        self.settle(if settles { 15 } else { 0 })
    }

    fn ticks(&mut self, mut count: u32) -> Flow {
        while count > 0 {
            self.word(STAR)?;
            count -= u32::from(self.ticked);
        }
        self.word(STAR)
    }

    /// One word of a register's rotation. `change` makes the bit that leaves the top into the one
    /// that enters the bottom.
    fn rotate(&mut self, register: usize, kind: u8, change: impl FnOnce(bool) -> bool) -> Flow {
        let old = self.registers[register];
        self.word(kind)?;
        let new = old << 1 | u8::from(change(old >> 7 != 0));
        let value = &mut self.registers[register];
        *value = new & if self.loaded[register] { *value } else { 0xFF };
        Ok(())
    }

    /// Rotates a register, and gives the bits that passed.
    fn circulate(&mut self, register: usize, kind: u8) -> Flow<u8> {
        let mut passed = 0;
        for _ in 0..8 {
            self.rotate(register, kind, |bit| {
                passed = passed << 1 | u8::from(bit);
                bit
            })?;
        }
        Ok(passed)
    }

    fn change(&mut self, register: usize, adds: bool) -> Flow {
        let mut carry = true;
        for word in 1..=64 {
            self.rotate(register, PLAIN, |bit| {
                if word < 8 || word % 7 != 1 {
                    return bit;
                }
                let sum = bit != carry;
                carry &= bit == adds;
                sum
            })?;
        }
        self.bit_count = 0;
        Ok(())
    }

    fn fill_track(&mut self, bit: bool) -> Flow {
        (0..8).try_for_each(|_| self.rotate(TRACK, PLAIN, |_| bit))
    }

    fn type1(&mut self) -> Flow {
        let loads_head = self.test(3, PLAIN)?;
        self.word(STAR)?;
        self.set(Signal::HeadLoad, loads_head);
        let mut seeks = false;
        if self.test(6, PLAIN)? {
            let outward = self.test(5, STAR)?;
            self.word(STAR)?;
            self.set(Signal::Inward, !outward);
        } else if !self.test(5, PLAIN)? {
            if !self.test(4, PLAIN)? {
                self.fill_track(true)?;
                self.word(PLAIN)?;
                if !self.loaded[DATA] {
                    self.registers[DATA] = 0;
                }
            }
            self.word(PLAIN)?;
            seeks = true;
        }
        while self.step_once(seeks)? {
            if self.test(6, PLAIN)? {
                break;
            }
            if self.test(5, PLAIN)? {
                self.word(PLAIN)?;
                break;
            }
            seeks = true;
        }
        if !self.test(2, PLAIN)? {
            return Ok(());
        }
        self.word(PLAIN)?;
        self.set(Signal::HeadLoad, true);
        self.word(PLAIN)?;
        self.settle(15)
    }

    /// Says whether it gave a pulse.
    fn step_once(&mut self, seeks: bool) -> Flow<bool> {
        if seeks {
            let target = self.registers[DATA];
            self.frame(PLAIN)?;
            let track = self.circulate(TRACK, PLAIN)?;
            self.words(2, PLAIN)?;
            if track == target {
                return Ok(false);
            }
            self.set(Signal::Inward, target > track);
        }
        let inward = self.level(Signal::Inward);
        if seeks || self.test(4, PLAIN)? {
            self.word(PLAIN)?;
            self.change(TRACK, inward)?;
        }
        self.word(PLAIN)?;
        if !inward && self.acting.track0 {
            self.frame(PLAIN)?;
            self.fill_track(false)?;
            self.word(PLAIN)?;
            return Ok(false);
        }
        self.word(PLAIN)?;
        self.ticks(1)?;
        self.word(PLAIN)?;
        self.set(Signal::Step, true);
        if self.has(super::bench::DRIVE0) {
            let head = self.levels[Signal::Head as usize];
            let moved = head.saturating_add_signed(if inward { 1 } else { -1 });
            self.set(Signal::Head, moved.min(83));
        }
        self.word(STAR)?;
        self.set(Signal::Step, false);
        self.ticks(2 - u32::from(self.ticked))?;
        let slow = self.test(1, PLAIN)?;
        if slow {
            self.word(PLAIN)?;
            self.ticks(7)?;
        }
        if self.test(0, PLAIN)? {
            self.word(PLAIN)?;
            self.ticks(if slow { 5 } else { 3 })?;
            self.words((!slow).into(), PLAIN)?;
        }
        Ok(true)
    }

    fn settle(&mut self, ticks: u32) -> Flow {
        self.ticks(ticks)?;
        while !self.acting.hlt {
            self.word(STAR)?;
        }
        let track = self.circulate(TRACK, PLAIN)?;
        self.word(PLAIN)?;
        self.set(Signal::Above43, track > 43);
        self.index_count = 6;
        if !self.test(7, PLAIN)? {
            return self.search();
        }
        let type3 = self.test(6, PLAIN)?;
        if !self.test(5, PLAIN)? {
            return self.search();
        }
        if type3 && !self.test(4, PLAIN)? {
            return self.read_track();
        }
        self.word(PLAIN)?;
        match (self.is_protected(), type3) {
            (true, _) => self.fail(if type3 { 1 } else { 2 }, PROTECT),
            (false, true) => self.write_track(),
            (false, false) => self.search(),
        }
    }

    fn search(&mut self) -> Flow {
        let mut next = Search::Check;
        loop {
            next = match next {
                Search::Check => self.check()?,
                Search::Restart => self.find_id()?,
                Search::Found => match self.match_id()? {
                    Some(next) => next,
                    None => return Ok(()),
                },
                Search::Length => match self.rest_of_sector()? {
                    Some(next) => next,
                    None => return Ok(()),
                },
                Search::NotFound(words) => return self.fail(words, RNF),
            };
        }
    }

    fn check(&mut self) -> Flow<Search> {
        let is_zero = self.index_count == 0;
        self.word(READS)?;
        Ok(match () {
            _ if self.acting.pattern => Search::Length,
            _ if is_zero => Search::NotFound(2),
            _ => Search::Restart,
        })
    }

    fn find_id(&mut self) -> Flow<Search> {
        self.word(READS)?;
        if self.acting.pattern {
            return Ok(Search::NotFound(3));
        }
        loop {
            let is_zero = self.index_count == 0;
            self.word(READS | STAR)?;
            if self.acting.preamble {
                break;
            }
            if is_zero {
                return Ok(Search::NotFound(3));
            }
        }
        if !self.preamble_holds()? {
            return Ok(Search::Restart);
        }
        self.find_mark(true)
    }

    fn preamble_holds(&mut self) -> Flow<bool> {
        self.bit_count = 0;
        for word in 0..if self.fm() { 9 } else { 24 } {
            self.word(if word == 8 { READS } else { READS | STAR })?;
            if word != 8 && !self.acting.preamble {
                self.word(READS)?;
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Says whether three syncs came in time, and if so how long the mark then has.
    fn find_syncs(&mut self) -> Flow<Option<u32>> {
        self.word(READS)?;
        let (mut syncs, mut ends) = (0, 0);
        while syncs < 3 {
            self.word(READS | STAR | FOR_SYNC)?;
            syncs += u32::from(self.acting.pattern);
            if syncs < 2 || syncs == 2 && self.acting.pattern {
                self.crc = 0x968B;
            }
            if syncs == 2 && self.acting.pattern {
                self.bit_count = 0;
            }
            ends += u32::from(self.bit_count == 0);
            if ends == 16 && self.acting.pattern {
                ends = 0;
            } else if ends == 16 {
                self.word(READS)?;
                if self.acting.pattern && syncs == 2 {
                    return Ok(Some(16));
                }
                self.words(self.acting.pattern.into(), READS)?;
                return Ok(None);
            }
        }
        self.word(READS)?;
        Ok(Some(11))
    }

    fn find_mark(&mut self, wants_id: bool) -> Flow<Search> {
        let time = if self.fm() {
            self.word(READS)?;
            Some(11)
        } else {
            self.find_syncs()?
        };
        let Some(mut ends) = time else {
            return Ok(Search::Check);
        };
        while ends > 0 {
            self.word(READS | STAR | FOR_MARK)?;
            if self.fm() {
                self.crc = 0xFFE0;
            }
            if self.acting.pattern {
                self.word(READS)?;
                if self.acting.bit == wants_id {
                    return Ok(Search::Found);
                }
                self.words((!wants_id).into(), READS)?;
                return Ok(Search::Restart);
            }
            ends -= u32::from(self.bit_count == 0);
        }
        self.word(READS)?;
        match (self.acting.pattern, wants_id) {
            (false, _) => Ok(Search::Check),
            (true, true) => Ok(Search::Found),
            (true, false) => self.word(READS).map(|()| Search::Restart),
        }
    }

    fn match_id(&mut self) -> Flow<Option<Search>> {
        let bit7 = self.test(7, READS)?;
        self.frame(READS)?;
        if bit7 && self.command & 0x40 != 0 {
            return self.read_address().map(|()| None);
        }
        let is_same = self.circulate(TRACK, READS)? == self.shifter;
        self.word(READS)?;
        if !is_same {
            return Ok(Some(Search::Restart));
        }
        self.word(READS)?;
        self.words(6, READS | STAR)?;
        let side = self.shifter & 3 != 0;
        let is_same = self.circulate(SECTOR, READS)? == self.shifter;
        if !self.test(7, READS)? {
            return Ok(Some(Search::Length));
        }
        self.word(READS)?;
        if !is_same {
            return Ok(Some(Search::Restart));
        }
        if self.test(1, READS)? {
            self.words(2, READS | STAR)?;
            if self.test(3, READS)? != side {
                return Ok(Some(Search::Restart));
            }
        }
        Ok(Some(Search::Length))
    }

    fn rest_of_sector(&mut self) -> Flow<Option<Search>> {
        self.byte_ends(1, READS | STAR)?;
        let code = u32::from(self.shifter & 3);
        self.words(16, READS | STAR)?;
        let is_good = self.crc == 0;
        self.word(READS)?;
        self.flags |= CRC;
        if !is_good {
            return Ok(Some(Search::Restart));
        }
        self.word(READS | STAR)?;
        self.flags &= !CRC;
        self.words(6, READS | STAR)?;
        self.word(READS)?;
        if !self.test(7, READS)? {
            return Ok(None);
        }
        if self.test(5, READS)? {
            if !self.write_sector(code)? {
                return Ok(None);
            }
        } else {
            match self.find_data()? {
                Search::Found if self.read_data(code)? => {}
                Search::Found => return Ok(None),
                other => return Ok(Some(other)),
            }
        }
        self.word(PLAIN)?;
        let multiple = self.test(4, PLAIN)?;
        self.word(if multiple { STAR } else { PLAIN })?;
        self.flags &= !CRC;
        if !multiple {
            return Ok(None);
        }
        self.change(SECTOR, true)?;
        self.word(PLAIN)?;
        self.word(READS)?;
        self.index_count = 6;
        Ok(Some(Search::Check))
    }

    fn find_data(&mut self) -> Flow<Search> {
        self.word(READS)?;
        if !self.fm() {
            self.byte_ends(16, READS | STAR)?;
            self.word(READS)?;
        }
        let mut ends = 0;
        loop {
            self.word(READS)?;
            loop {
                self.word(READS | STAR)?;
                ends += u32::from(self.acting.preamble || self.bit_count == 0);
                if self.acting.preamble {
                    ends %= 16;
                    break;
                }
                if ends == 16 {
                    return self.word(READS).map(|()| Search::Restart);
                }
            }
            if self.preamble_holds()? {
                return self.find_mark(false);
            }
        }
    }

    fn deliver(&mut self) {
        if !self.loaded[DATA] {
            self.registers[DATA] = self.shifter;
        }
        if self.type1 {
            return;
        }
        if self.acting.drq {
            self.flags |= LOST;
        }
        self.set(Signal::Drq, true);
    }

    /// Says whether the CRC was good.
    fn read_data(&mut self, code: u32) -> Flow<bool> {
        self.word(READS)?;
        if !self.acting.bit {
            self.word(READS)?;
            self.flags |= BIT5;
        } else {
            self.word(READS)?;
        }
        self.bit_count = 0;
        self.words(2 + code, READS)?;
        self.index_count = (8 << code) - 1;
        for byte in 1.. {
            self.byte_ends(1, READS | STAR)?;
            self.deliver();
            if byte % 16 == 0 && self.index_count == 0 {
                break;
            }
            if byte == 1 || byte % 16 == 0 {
                self.word(READS)?;
                self.index_count = self.index_count.wrapping_sub((byte != 1).into());
            }
        }
        self.words(16, READS)?;
        let is_good = self.crc == 0;
        self.fail(1, CRC)?;
        self.words((!is_good).into(), PLAIN)?;
        Ok(is_good)
    }

    fn read_address(&mut self) -> Flow {
        for _ in 0..8 {
            let old = self.registers[SECTOR];
            self.word(READS)?;
            let new = old << 1 | u8::from(self.acting.bit);
            let value = &mut self.registers[SECTOR];
            *value = new & if self.loaded[SECTOR] { *value } else { 0xFF };
        }
        self.deliver();
        for _ in 0..5 {
            self.words(8, READS)?;
            self.deliver();
        }
        let is_good = self.crc == 0;
        self.fail(1, CRC)?;
        self.word(PLAIN)?;
        if is_good {
            self.word(PLAIN)?;
            self.flags &= !CRC;
        }
        Ok(())
    }

    fn await_index(&mut self, kind: u8) -> Flow {
        self.word(kind | STAR)?;
        while !self.acting.index {
            self.word(kind | STAR)?;
        }
        self.frame(kind)
    }

    fn read_track(&mut self) -> Flow {
        self.await_index(READS)?;
        loop {
            self.word(READS | STAR | FOR_ANY)?;
            let pattern = self.acting.pattern;
            if pattern && !self.fm() {
                self.bit_count = 0;
            }
            if self.bit_count == 0 {
                self.deliver();
            }
            if self.acting.index {
                return self.word(PLAIN);
            }
            if pattern {
                self.words(2, READS)?;
                if self.fm() {
                    self.frame(READS)?;
                    self.deliver();
                } else if self.acting.pattern {
                    self.frame(READS)?;
                }
            }
        }
    }

    fn fetch(&mut self, requests: bool) -> u8 {
        if !self.acting.landed {
            self.flags |= if self.type1 { 0 } else { LOST };
            return 0;
        }
        // A write that lands in this very word is for the next fetch.
        self.written = !requests || self.loaded[DATA];
        if requests && !self.type1 {
            self.set(Signal::Drq, true);
        }
        self.data_before
    }

    /// Gives up unless the host has supplied a byte.
    fn has_first_byte(&mut self) -> Flow<bool> {
        self.word(PLAIN)?;
        if !self.acting.landed {
            return self
                .fail(1, if self.type1 { 0 } else { LOST })
                .map(|()| false);
        }
        Ok(true)
    }

    fn write_bit(&mut self, kind: u8, bit: bool, has_clock: bool) -> Flow {
        self.word(WRITES | kind)?;
        let follows_one = self.pipeline.back().is_some_and(|last| last.1[1]);
        let clock = has_clock && (self.fm() || !(bit || follows_one));
        self.pipeline.push_back((self.word_count + 3, [clock, bit]));
        self.take_into_crc(bit);
        Ok(())
    }

    /// Force Interrupt cannot act in its first `held` words.
    fn write_byte(&mut self, byte: u8, clocks: u8, held: u32) -> Flow {
        (0..8).try_for_each(|word| {
            let kind = if word < held { PLAIN } else { STAR };
            self.write_bit(kind, byte << word >= 0x80, clocks << word >= 0x80)
        })
    }

    fn write_crc(&mut self) -> Flow {
        let [high, low] = self.crc.to_be_bytes();
        self.write_byte(high, 0xFF, 8)?;
        self.write_byte(low, 0xFF, 8)
    }

    /// Says whether it wrote.
    fn write_sector(&mut self, code: u32) -> Flow<bool> {
        self.byte_ends(1, READS)?;
        self.fetch(true);
        self.word(PLAIN)?;
        self.byte_ends(8, STAR)?;
        if !self.has_first_byte()? {
            return Ok(false);
        }
        self.word(PLAIN)?;
        let fm = self.fm();
        if fm {
            self.byte_ends(1, PLAIN)?;
        } else {
            self.words(2, PLAIN)?;
            self.index_count = 3;
            self.byte_ends(12, STAR)?;
        }
        for _ in 0..if fm { 6 } else { 12 } {
            self.write_byte(0, 0xFF, 8)?;
        }
        self.crc = 0xFFFF;
        for _ in 0..if fm { 0 } else { self.index_count } {
            self.write_byte(0xA1, 0xFB, 8)?;
        }
        let mark = if self.command & 1 != 0 { 0xF8 } else { 0xFB };
        self.write_byte(mark, if fm { 0xC7 } else { 0xFF }, 8)?;
        let length = 128 << code;
        for number in 1..=length {
            let byte = self.fetch(number < length);
            let held = match number {
                1 => 2 + code,
                _ if number == length => 8,
                _ => (number % 16 == 0).into(),
            };
            self.write_byte(byte, 0xFF, held)?;
        }
        self.write_crc()?;
        self.write_byte(0xFF, 0xFF, 8)?;
        self.word(PLAIN)?;
        Ok(true)
    }

    fn write_track(&mut self) -> Flow {
        self.byte_ends(1, PLAIN)?;
        self.fetch(true);
        self.words(24, PLAIN)?;
        if !self.has_first_byte()? {
            return Ok(());
        }
        self.await_index(PLAIN)?;
        self.crc = 0;
        let mut byte = self.fetch(true);
        let mut is_plain = true;
        let mut follows_crc = false;
        loop {
            let fm = self.fm();
            let (data, clocks, crc): (u8, u8, u16) = match byte {
                _ if is_plain => (byte, 0xFF, self.crc),
                0xF5 => (0xA1, if fm { 0xFF } else { 0xFB }, 0x968B),
                0xF6 => (0xC2, if fm { 0xFF } else { 0xF7 }, self.crc),
                0xF8..=0xFB | 0xFE if fm => (byte, 0xC7, 0xFFFF),
                0xFC if fm => (byte, 0xD7, self.crc),
                _ => (byte, 0xFF, self.crc),
            };
            self.crc = crc;
            for word in 0..8 {
                let is_deaf = word == 0 && follows_crc;
                let kind = if is_deaf { PLAIN } else { STAR };
                self.write_bit(kind, data << word >= 0x80, clocks << word >= 0x80)?;
                if word == 7 {
                    byte = self.fetch(true);
                }
                if self.acting.index && !is_deaf && !(word == 7 && byte == 0xF7) {
                    return self.word(PLAIN);
                }
            }
            follows_crc = byte == 0xF7;
            is_plain = follows_crc;
            if follows_crc {
                self.write_crc()?;
                byte = self.fetch(true);
            }
        }
    }
}
