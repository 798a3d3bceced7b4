//! The module's data follows its stack. Below 1 MiB, each of its addresses takes a byte less of code.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "wasm32") {
        println!("cargo::rustc-link-arg=-zstack-size={}", 896 * 1024);
    }
}
