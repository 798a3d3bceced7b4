//! `hubring-bindgen FOLDER MODULE.wasm...` does what `wasm-bindgen --target web` does, to a
//! module whose panics have lost their text.
//!
//! The generator has to be the very version that the modules were built with. Here the lock file
//! sees to that, and there is no tool to install.

mod panics;

use std::env;
use std::error::Error;
use std::ffi::OsStr;
use std::path::Path;

use walrus::Module;
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = env::args_os().skip(1);
    let folder = arguments
        .next()
        .ok_or("usage: hubring-bindgen FOLDER MODULE.wasm...")?;
    for module in arguments {
        let name = Path::new(&module).file_stem().and_then(OsStr::to_str);
        let mut module = Module::from_file(&module)?;
        panics::strip(&mut module);
        Bindgen::new()
            .input_bytes(name.ok_or("a module has no name")?, module.emit_wasm())
            .web(true)?
            .typescript(true)
            .remove_name_section(true)
            .remove_producers_section(true)
            .generate(&folder)?;
    }
    Ok(())
}
