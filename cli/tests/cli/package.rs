//! Installing and packaging. These build the whole workspace again, so `scripts/test --ignored` runs them.

use crate::Desk;

const CARGO: &str = env!("CARGO");

#[test]
#[ignore = "builds everything again; scripts/test --ignored"]
fn cargo_install_gives_a_program_that_needs_no_checkout() {
    let desk = Desk::new();
    // The two share their dependencies' build. The clone is gone before the program runs.
    let install = format!("{CARGO} install --debug --locked --target-dir \"$ROOT/target\"");
    desk.run(&format!(
        "git clone -q \"$ROOT\" clone; {install} --git file://$PWD/clone --root from-git skewbit; rm -rf clone
         {install} --path \"$ROOT/cli\" --root from-path"
    ));
    for source in ["from-git", "from-path"] {
        let line = format!(
            "cd $(mktemp -dp .); ../{source}/bin/skewbit flow ../page.pbm --preset transition --out out; make -sC out"
        );
        assert!(desk.text(&line).ends_with("PASS\n"), "{source}");
    }
}

#[test]
#[ignore = "builds everything again; scripts/test --ignored"]
fn cargo_package_works() {
    Desk::new().run(&format!("cd \"$ROOT\"; {CARGO} package --workspace --locked --allow-dirty"));
}
