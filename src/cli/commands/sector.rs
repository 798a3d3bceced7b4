//! `sector`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;
use hubring::fs::Volume;
use hubring::{Fault, SectorAddress, SectorDevice};
use serde_json::json;

use crate::args::{Common, number};
use crate::failure::{Failure, InFile, Result, Status};
use crate::image_file::Image;
use crate::output::{self, Out};
use crate::session::Session;
use crate::{host_file, select};

#[derive(Args)]
pub struct Sector {
    image: PathBuf,
    /// CYLINDER SIDE SECTOR, or CYLINDER SECTOR, or one logical number in the file system's order
    #[arg(required = true, num_args = 1..=3, value_name = "NUMBER", value_parser = number::<u32>)]
    place: Vec<u32>,
    /// Write the sector from this file, or - for standard input
    #[arg(long, value_name = "FILE")]
    write: Option<PathBuf>,
    /// Print a hexadecimal dump, as is done on a terminal
    #[arg(long, conflicts_with = "write")]
    hex: bool,
}

enum Place<'a> {
    Logical(Box<Volume<'a>>, u32),
    Physical(&'a mut dyn SectorDevice, SectorAddress),
}

impl Sector {
    pub fn run(&self, common: &Common, out: &mut Out) -> Result {
        let Some(file) = &self.write else {
            // In another shape, the same numbers would mean another sector.
            let image = Image::load_in_any_shape(&self.image, common)?;
            image.check_shape(common)?;
            image.tell_doubts();
            let session = Session::new(&self.image, image.contents, common)?;
            return session.run(|session| self.read(session, common, out));
        };
        let data = host_file::read(file)?;
        Session::change(&self.image, common, |session| {
            session.allow_raw_writes();
            match self.place(session, common)? {
                Place::Physical(device, at) => device.write(at, &data).map_err(Failure::new)?,
                Place::Logical(mut volume, number) => {
                    let data = data[..]
                        .try_into()
                        .map_err(|_| Failure::new(Fault::WrongSize))?;
                    volume.write_sector(number, data)?;
                }
            }
            Ok(Status::Done)
        })
    }

    fn place<'s>(&self, session: &'s mut Session<'_>, common: &Common) -> Result<Place<'s>> {
        let Some(geometry) = session.found_geometry() else {
            return Err("no sectors were found on this disk").in_file(&self.image);
        };
        // A logical number counts in the order of the file system that the user named, or not at all.
        if common.fs.is_some() && self.place.len() == 1 {
            session.volume()?;
        }
        let at = match self.place[..] {
            [cylinder, side, sector] => address(cylinder, side, sector),
            [cylinder, sector] => address(cylinder, 0, sector),
            [number] if u64::from(number) * 256 < geometry.bytes() && session.volume().is_ok() => {
                let volume = select::volume(session, common)?;
                return Ok(Place::Logical(volume.into(), number));
            }
            // With no file system, sectors count by cylinder, side and number.
            _ => geometry.addresses().nth(self.place[0] as usize),
        };
        match at {
            Some(at) if at.cylinder.0 < geometry.cylinders && at.side.0 < geometry.sides => {
                Ok(Place::Physical(session.device(), at))
            }
            _ => Err(Failure::new(format_args!(
                "no such sector on this disk ({geometry})"
            ))),
        }
    }

    fn read(&self, session: &mut Session<'_>, common: &Common, out: &mut Out) -> Result {
        let mut fault = None;
        let data = match self.place(session, common)? {
            Place::Logical(mut volume, number) => volume.read_sector(number)?.to_vec(),
            Place::Physical(device, at) => match device.read(at) {
                Ok(data) => data,
                Err(error) => {
                    output::note(&error);
                    fault = Some(error.to_string());
                    error.data.unwrap_or_default()
                }
            },
        };
        if common.json {
            let hex: String = data.iter().map(|byte| format!("{byte:02x}")).collect();
            out.json(&json!({"data": hex, "error": fault}))?;
        } else if self.hex || io::stdout().is_terminal() {
            dump(&data, out)?;
        } else {
            out.write_all(&data)?;
        }
        Ok(Status::fault_if(fault.is_some()))
    }
}

/// `None` if a number is too large.
fn address(cylinder: u32, side: u32, sector: u32) -> Option<SectorAddress> {
    Some(SectorAddress::new(
        cylinder.try_into().ok()?,
        side.try_into().ok()?,
        sector.try_into().ok()?,
    ))
}

fn dump(data: &[u8], out: &mut Out) -> io::Result<()> {
    // Apple text has the top bit set.
    let character = |byte: &u8| match char::from(byte & 0x7F) {
        control if control.is_control() => '.',
        printable => printable,
    };
    for (row, bytes) in data.chunks(16).enumerate() {
        let hex: String = bytes.iter().map(|byte| format!("{byte:02X} ")).collect();
        let text: String = bytes.iter().map(character).collect();
        out.line(format_args!("{:04X}  {hex} |{text}|", row * 16))?;
    }
    Ok(())
}
