//! A disk as a picture.

use alloc::format;
use alloc::string::String;
use core::fmt::{self, Write};
use core::ops::Range;

use super::report::{SectorReport, TrackReport};
use crate::{Severity, Side};

const PANEL: u32 = 760;
const CENTRE: f64 = 380.0;
const TOP: f64 = 40.0;
const OUTER: f64 = 345.0;
const INNER: f64 = 95.0;
const LEGEND: [(&str, &str); 6] = [
    ("gap", "gap"),
    ("sync", "sync"),
    ("id", "ID field"),
    ("warning", "warning"),
    ("error", "error"),
    ("blank", "unformatted"),
];
const STYLE: &str = "text{font:14px sans-serif;fill:#222}.mid{text-anchor:middle;dominant-baseline:central}\
    path,circle{fill:none}.gap{stroke:#e4e4e4}.sync{stroke:#9a9a9a}.id{stroke:#111}.blank{stroke:#fbd9dc}\
    .warning{stroke:#ff9f1c}.error{stroke:#e5132b}g g:hover{opacity:.45}";

/// Draws tracks as rings, cylinder 0 outermost and the index at the top, as a self-contained SVG
/// file. Data fields are shaded by sector number, which shows the interleave.
pub fn svg(title: &str, tracks: &[TrackReport]) -> String {
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = draw(&mut text, title, tracks);
    text
}

fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '<' | '>' | '"' => format!("&#{};", u32::from(c)),
        _ if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') => {
            format!("{}", c.escape_default())
        }
        _ => c.into(),
    };
    text.chars().map(escaped).collect()
}

/// From deep blue for the first sector to pale green for the last.
fn shade(rank: f64) -> String {
    let mix = |from: f64, to: f64| (from + (to - from) * rank) as u8;
    format!(
        "#{:02x}{:02x}{:02x}",
        mix(28.0, 168.0),
        mix(70.0, 226.0),
        mix(160.0, 178.0)
    )
}

fn draw(out: &mut String, title: &str, tracks: &[TrackReport]) -> fmt::Result {
    let sides = 1 + u32::from(tracks.iter().any(|track| track.side == Side(1)));
    let width = sides * PANEL;
    let height = PANEL + 110;
    let title = escape(title);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}">"#
    )?;
    writeln!(out, "<title>{title}</title><style>{STYLE}</style>")?;
    writeln!(
        out,
        r##"<rect width="100%" height="100%" fill="#fff"/><text x="20" y="26" style="font-weight:bold">{title}</text>"##
    )?;
    let cylinders = tracks
        .iter()
        .map(|track| track.cylinder.0 + 1)
        .max()
        .unwrap_or(1)
        .max(20);
    let pitch = (OUTER - INNER) / f64::from(cylinders);
    let has_half_tracks = tracks.iter().any(|track| track.quarter != 0);
    let thickness = pitch * if has_half_tracks { 0.45 } else { 0.86 };
    for side in 0..sides {
        writeln!(
            out,
            r#"<g transform="translate({} {})" stroke-width="{thickness:.2}">"#,
            f64::from(side * PANEL) + CENTRE,
            TOP + CENTRE
        )?;
        let mut on_side = tracks
            .iter()
            .filter(|track| u32::from(track.side.0) == side);
        for track in on_side.clone() {
            let position = f64::from(track.cylinder.0) + f64::from(track.quarter) / 4.0;
            let radius = OUTER - pitch * (position + 0.5);
            Ring { track, radius }.draw(out)?;
        }
        if let Some(outermost) = on_side.find(|track| !track.sectors.is_empty()) {
            numbers(out, outermost)?;
        }
        writeln!(
            out,
            r##"<path d="M0 -{}V-{}" stroke="#222" stroke-width="1"/>"##,
            INNER - 8.0,
            OUTER + 18.0
        )?;
        writeln!(
            out,
            r#"<text class="mid" y="-{}">index</text><text class="mid">side {side}</text></g>"#,
            OUTER + 28.0
        )?;
    }
    legend(out, PANEL + 62)?;
    writeln!(out, "</svg>")
}

/// Sine by its series, since the core has no floating-point library. `turns` is at least 0.
fn sine(turns: f64) -> f64 {
    let x = (turns % 1.0 - 0.5) * -core::f64::consts::TAU;
    let mut sum = 1.0;
    for n in (1..12).rev() {
        sum = 1.0 - sum * x * x / f64::from(2 * n * (2 * n + 1));
    }
    sum * x
}

/// Clockwise from the top.
fn point(radius: f64, turns: f64) -> (f64, f64) {
    (radius * sine(turns), -radius * sine(turns + 0.25))
}

/// A track, at its place in the picture.
struct Ring<'a> {
    track: &'a TrackReport,
    radius: f64,
}

impl Ring<'_> {
    fn draw(&self, out: &mut String) -> fmt::Result {
        let Self { track, radius } = self;
        let name = self.name();
        let (worst, findings) = self.findings(None);
        let class = match worst {
            _ if track.sectors.is_empty() => "blank",
            Some(Severity::Error) => "error",
            Some(_) => "warning",
            None => "gap",
        };
        writeln!(
            out,
            r#"<circle r="{radius:.1}" class="{class}"><title>{name}{findings}</title></circle>"#
        )?;
        for slot in 0..track.sectors.len() {
            self.sector(out, slot)?;
        }
        Ok(())
    }

    fn name(&self) -> String {
        let TrackReport { cylinder, side, .. } = self.track;
        let fraction = ["", ".25", ".5", ".75"][usize::from(self.track.quarter & 3)];
        format!("track {cylinder}{fraction} side {side}")
    }

    /// The worst of the findings about one slot or about none, and the lines that tell of them.
    fn findings(&self, slot: Option<usize>) -> (Option<Severity>, String) {
        let mut worst = None;
        let mut text = String::new();
        for finding in self.track.findings.iter().filter(|f| f.slot == slot) {
            worst = worst.max(Some(finding.severity));
            text += &format!("\n{}: {}", finding.severity, escape(&finding.message));
        }
        (worst, text)
    }

    /// Where a sector's number lies between the track's lowest, 0, and its highest, 1.
    fn rank(&self, number: u8) -> f64 {
        let order = self.track.order();
        let low = order.iter().min().unwrap_or(&number);
        let high = order.iter().max().unwrap_or(&number);
        f64::from(number - low) / f64::from((high - low).max(1))
    }

    fn sector(&self, out: &mut String, slot: usize) -> fmt::Result {
        let report = &self.track.sectors[slot];
        let SectorReport {
            sector,
            gap2,
            gap3,
            id_cells,
            unit,
            ..
        } = report;
        let name = self.name();
        let number = sector.id.sector;
        let (worst, findings) = self.findings(Some(slot));
        write!(
            out,
            "<g><title>{name} sector {number}: {} bytes, {}, gaps {gap2} and {gap3}{findings}</title>",
            sector.size(),
            sector.encoding
        )?;
        let paint = match worst {
            Some(severity) => format!(r#"class="{severity}""#),
            None => format!(r#"stroke="{}""#, shade(self.rank(number))),
        };
        let sync =
            |field: &Range<u32>, count: u32| field.start.saturating_sub(count * unit)..field.start;
        self.arc(out, sync(id_cells, report.id_sync), r#"class="sync""#)?;
        self.arc(out, id_cells.clone(), r#"class="id""#)?;
        if let Some(data) = &report.data_cells {
            let data_sync = if self.track.is_apple() {
                report.gap2
            } else {
                report.data_sync
            };
            self.arc(out, sync(data, data_sync), r#"class="sync""#)?;
            self.arc(out, data.clone(), &paint)?;
        } else {
            // A stub, to carry the colour.
            self.arc(out, id_cells.end..id_cells.end + 40 * unit, &paint)?;
        }
        writeln!(out, "</g>")
    }

    fn arc(&self, out: &mut String, cells: Range<u32>, paint: &str) -> fmt::Result {
        if cells.is_empty() {
            return Ok(());
        }
        let radius = self.radius;
        let turns = |cell: u32| f64::from(cell) / f64::from(self.track.cells);
        let length = turns(cells.end - cells.start).min(0.999);
        let (x0, y0) = point(radius, turns(cells.start));
        let (x1, y1) = point(radius, turns(cells.start) + length);
        let long_way = u8::from(length > 0.5);
        write!(
            out,
            r#"<path {paint} d="M{x0:.1} {y0:.1}A{radius:.1} {radius:.1} 0 {long_way} 1 {x1:.1} {y1:.1}"/>"#
        )
    }
}

/// One track's sector numbers around the rim.
fn numbers(out: &mut String, track: &TrackReport) -> fmt::Result {
    for report in &track.sectors {
        let middle = f64::from(report.id_cells.start + report.end()) / 2.0;
        let (x, y) = point(OUTER + 14.0, middle / f64::from(track.cells));
        let number = report.sector.id.sector;
        writeln!(
            out,
            r#"<text class="mid" x="{x:.1}" y="{y:.1}">{number}</text>"#
        )?;
    }
    Ok(())
}

fn legend(out: &mut String, y: u32) -> fmt::Result {
    for (x, (class, label)) in (20..).step_by(118).zip(LEGEND) {
        writeln!(
            out,
            r#"<path class="{class}" stroke-width="14" d="M{x} {y}h22"/><text x="{}" y="{}">{label}</text>"#,
            x + 28,
            y + 5
        )?;
    }
    for step in 0..10 {
        write!(
            out,
            r#"<path stroke="{}" stroke-width="14" d="M{} {}h14"/>"#,
            shade(f64::from(step) / 9.0),
            20 + 14 * step,
            y + 26
        )?;
    }
    writeln!(
        out,
        r#"<text x="166" y="{}">data fields, from the first sector number to the last; hover for details</text>"#,
        y + 31
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn sine_agrees_with_the_standard_library() {
        for step in 0..300 {
            let turns = f64::from(step) / 97.0;
            assert!((super::sine(turns) - (turns * core::f64::consts::TAU).sin()).abs() < 1e-9);
        }
    }
}
