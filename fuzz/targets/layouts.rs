//! Any text as a layout: formatted through a controller, then measured against itself.

#![no_main]

use hubring::analysis;
use hubring::layout::DiskLayout;

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let Ok(layout) = DiskLayout::from_ron(text) else {
        return;
    };
    if let Some(disk) = hubring_fuzz::formatted(&layout, 1) {
        analysis::tracks(&disk, Some(&layout));
    }
});
