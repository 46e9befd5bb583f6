//! Sets `cfg(ifma)` where the AVX-512 back end is both wanted and possible.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(ifma)");
    let x86 = env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "x86_64");
    if x86 && env::var_os("CARGO_FEATURE_IFMA").is_some() {
        println!("cargo::rustc-cfg=ifma");
    }
}
