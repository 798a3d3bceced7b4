//! Prints `hubring.h`.

fn main() -> Result<(), cbindgen::Error> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
    let config = cbindgen::Config::from_root_or_default(folder);
    let builder = cbindgen::Builder::new()
        .with_config(config)
        .with_src(format!("{folder}/src/lib.rs"));
    let mut generated = Vec::new();
    builder.generate()?.write(&mut generated);
    // cbindgen has no place for text after the functions but within the include guard.
    let generated = String::from_utf8_lossy(&generated);
    let (declarations, end) = generated.split_at(generated.rfind("#endif").unwrap_or(0));
    print!("{declarations}{}\n{end}", include_str!("../inline.h"));
    Ok(())
}
