//! Generates `include/qpkit.h` and gives the shared library its versioned name.

use std::env;
use std::error::Error;
use std::path::Path;

/// Changes only if a program linked against an earlier release would stop working.
const ABI_VERSION: u32 = 1;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/capi");
    println!("cargo::rerun-if-changed=cbindgen.toml");
    println!("cargo::rerun-if-changed=Cargo.toml");

    // Not rustc-cdylib-link-arg, which cargo also passes to the libraries of crates that use us.
    match env::var("CARGO_CFG_TARGET_OS")?.as_str() {
        "linux" => println!("cargo::rustc-link-arg=-Wl,-soname,libqpkit.so.{ABI_VERSION}"),
        "macos" => {
            println!("cargo::rustc-link-arg=-Wl,-install_name,@rpath/libqpkit.{ABI_VERSION}.dylib")
        }
        _ => {}
    }

    // Packages, and the checkouts that cargo makes of dependencies, keep the header they came with.
    if Path::new(".git").exists() && !Path::new(".cargo-ok").exists() {
        write_header()?;
    }
    Ok(())
}

fn write_header() -> Result<(), Box<dyn Error>> {
    let mut config = cbindgen::Config::from_file("cbindgen.toml")?;
    let version = env::var("CARGO_PKG_VERSION")?;
    config.after_includes = Some(format!("\n#define QPKIT_VERSION \"{version}\""));
    let builder = cbindgen::Builder::new().with_config(config).with_src("src/capi/mod.rs");
    match builder.generate() {
        Ok(header) => _ = header.write_to_file("include/qpkit.h"),
        // rustc is about to report the same mistake, and explains it better.
        Err(cbindgen::Error::ParseSyntaxError { .. }) => {}
        Err(error) => return Err(error.into()),
    }
    Ok(())
}
