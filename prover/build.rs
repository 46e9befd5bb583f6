//! Sets a `cfg` for each SIMD instruction set whose feature is on and that the target can have, and
//! `cfg(vectors)` if there is any.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(avx2, ifma, vectors)");
    let x86 = env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "x86_64");
    for isa in ["avx2", "ifma"] {
        if x86 && env::var_os(format!("CARGO_FEATURE_{}", isa.to_uppercase())).is_some() {
            println!("cargo::rustc-cfg={isa}\ncargo::rustc-cfg=vectors");
        }
    }
}
