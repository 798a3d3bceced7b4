//! Standard output and standard error. Text from a disk or a trace never reaches them as control codes.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use serde_json::Value;

/// Whether a character could move the cursor or reorder the text around it.
fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Text with control characters as `\x1B`.
pub fn printable(text: &str) -> String {
    let escaped = |c: char| match u32::from(c) {
        code @ ..=0xFF if is_unsafe(c) => format!("\\x{code:02X}"),
        _ if is_unsafe(c) => c.escape_unicode().to_string(),
        _ => c.into(),
    };
    text.chars().map(escaped).collect()
}

/// A message on standard error. There is nowhere to report its failure.
pub fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "hubring: {}", printable(&message.to_string()));
}

/// Standard output, on which a closed pipe is no error: the command goes on, unheard.
pub struct Out(Option<BufWriter<io::Stdout>>);

impl Out {
    pub fn new() -> Self {
        Self(Some(BufWriter::new(io::stdout())))
    }

    pub fn line(&mut self, text: impl Display) -> io::Result<()> {
        writeln!(self, "{}", printable(text.to_string().trim_end()))
    }

    /// A label and its value.
    pub fn fact(&mut self, label: &str, value: impl Display) -> io::Result<()> {
        self.line(format_args!("{:18} {value}", format!("{label}:")))
    }

    /// Left-aligned columns, apart from those listed in `right`. Empty columns take no room.
    pub fn table(&mut self, rows: &[Vec<String>], right: &[usize]) -> io::Result<()> {
        let width = |column: usize| {
            rows.iter()
                .filter_map(|row| row.get(column))
                .map(|cell| printable(cell).chars().count())
                .max()
        };
        let widths: Vec<usize> = (0..).map_while(width).collect();
        for row in rows {
            let mut cells = Vec::new();
            for (column, cell) in row.iter().enumerate() {
                let cell = printable(cell);
                match widths[column] {
                    0 => {}
                    width if right.contains(&column) => cells.push(format!("{cell:>width$}")),
                    width => cells.push(format!("{cell:width$}")),
                }
            }
            self.line(cells.join("  "))?;
        }
        Ok(())
    }

    pub fn json(&mut self, value: &Value) -> io::Result<()> {
        writeln!(self, "{}", json_text(value))
    }

    fn attempt(
        &mut self,
        write: impl FnOnce(&mut BufWriter<io::Stdout>) -> io::Result<()>,
    ) -> io::Result<()> {
        let Some(out) = &mut self.0 else {
            return Ok(());
        };
        match write(out) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.0 = None;
                Ok(())
            }
            result => result,
        }
    }
}

impl Write for Out {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|out| out.write_all(bytes))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(Write::flush)
    }
}

/// JSON itself escapes only the control characters below 32.
pub fn json_text(value: &Value) -> String {
    let mut text = String::new();
    for c in format!("{value:#}").chars() {
        if c != '\n' && is_unsafe(c) {
            text += &format!("\\u{:04x}", u32::from(c));
        } else {
            text.push(c);
        }
    }
    text
}

/// As in "1 file" and "2 files".
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The items as `a, b or c`.
pub fn one_of(items: impl Iterator<Item = impl Display>) -> String {
    let mut items: Vec<_> = items.map(|item| item.to_string()).collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() {
        return last;
    }
    format!("{} or {last}", items.join(", "))
}
