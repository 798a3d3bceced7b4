//! Prints `hubring.h`.

fn main() -> Result<(), cbindgen::Error> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
    let config = cbindgen::Config::from_root_or_default(folder);
    let builder = cbindgen::Builder::new()
        .with_config(config)
        .with_src(format!("{folder}/src/lib.rs"));
    builder.generate()?.write(std::io::stdout());
    Ok(())
}
