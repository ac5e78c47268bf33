//! The built-in rules are compiled in, so a change to one must rebuild the crate.

fn main() {
    println!("cargo::rerun-if-changed=profiles");
    println!("cargo::rerun-if-changed=shortcuts");
    println!("cargo::rerun-if-changed=checks");
}
