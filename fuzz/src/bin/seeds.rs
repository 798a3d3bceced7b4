//! Writes small starting inputs for the targets that parse binary files.

use std::fs;
use std::path::Path;

use hubring::image::{self, Format};
use hubring::wd179x::Chip;
use hubring::{AnyCard, Card, Clock, Disk, Medium, coco, diskii, snapshot};

fn main() -> std::io::Result<()> {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus");
    let write = |target: &str, name: String, bytes: &[u8]| {
        fs::create_dir_all(corpus.join(target))?;
        fs::write(corpus.join(target).join(name), bytes)
    };
    for (number, disk) in hubring_fuzz::disks().iter().enumerate() {
        for format in Format::all() {
            if let Ok(saved) = image::save_lossy(disk, format) {
                write(
                    "containers",
                    format!("{number}.{}", format.name()),
                    &saved.bytes,
                )?;
            }
        }
        let apple = disk.medium() == Medium::Apple;
        let mut card: AnyCard = if apple {
            diskii::Controller::new(diskii::Sequencer::Sixteen, Clock::APPLE_NTSC).into()
        } else {
            coco::Cartridge::new(Chip::Wd1793, Clock::COCO_NTSC).into()
        };
        let disk = match number % 3 {
            0 => Disk::blank(disk.medium()),
            1 => Disk::from_bytes(&[0; 4608]).unwrap_or(disk.clone()),
            _ => disk.clone(),
        };
        drop(card.insert(0, 0, disk));
        card.write(0, if apple { 9 } else { 0 }, 0x29);
        card.write(
            300_000,
            if apple { 15 } else { 8 },
            [0x80, 0xA0, 0xE0, 0xF0][number % 4],
        );
        card.advance(460_000);
        let bytes = snapshot::save(&card);
        write("snapshots", number.to_string(), &bytes[..bytes.len() - 4])?;
    }
    Ok(())
}
