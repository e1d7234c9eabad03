//! The graph, relations and assembly of small programs. To add one, put it in `tests/small`.

pub mod support;

use support::{files, framewright};

const RELATIONS: [&str; 6] = ["point", "live_out", "conflict", "needs_frame", "save", "assignment"];

#[test]
fn small_programs_compile_as_recorded() {
    for path in files("tests/small", "vl") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let file = &*format!("tests/small/{name}.vl");
        // A program's first line may give options, after `; options:`.
        let text = std::fs::read_to_string(&path).unwrap();
        let options = text.lines().next().unwrap().strip_prefix("; options: ").unwrap_or("");
        let show = |words: &[&str]| {
            let fixed = words.iter().copied().chain([file, "--as-written"]);
            framewright(fixed.chain(options.split_whitespace())).success()
        };
        assert_eq!(show(&["run"]), framewright(["interpret", file]).success());
        insta::assert_snapshot!(format!("{name}-graph"), show(&["build", "--emit", "ir"]));
        insta::assert_snapshot!(format!("{name}-assembly"), show(&["build", "--emit", "asm"]));
        let tables = RELATIONS
            .map(|relation| format!("{relation}\n{}", show(&["relations", "--only", relation])));
        insta::assert_snapshot!(format!("{name}-relations"), tables.join("\n"));
    }
}
