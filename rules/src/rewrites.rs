//! The rewrite files, and their format.
//!
//! A rewrite is `name: LEFT => RIGHT`, and then any number of `if CONDITION`. It starts in the
//! first column and may go on over indented lines. `#` starts a comment.

/// One rewrite, with its terms as text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rewrite {
    pub name: String,
    pub left: String,
    pub right: String,
    pub conditions: Vec<String>,
}

/// The files of instruction selection.
pub const SELECTION: &[&str] = &[
    include_str!("../rewrites/selection/addresses.rules"),
    include_str!("../rewrites/selection/arithmetic.rules"),
    include_str!("../rewrites/selection/bits.rules"),
    include_str!("../rewrites/selection/comparisons.rules"),
    include_str!("../rewrites/selection/conditional-moves.rules"),
    include_str!("../rewrites/selection/division.rules"),
    include_str!("../rewrites/selection/multiplication.rules"),
];

/// The files of the peepholes.
pub const PEEPHOLE: &[&str] = &[
    include_str!("../rewrites/peephole/copies.rules"),
    include_str!("../rewrites/peephole/depths.rules"),
];

/// The rewrites in some files, or the text of the first one that is malformed.
pub fn read(files: &[&str]) -> Result<Vec<Rewrite>, String> {
    let mut entries: Vec<String> = Vec::new();
    for line in files.iter().flat_map(|file| file.lines()) {
        let line = line.split('#').next().unwrap_or_default().trim_end();
        match entries.last_mut() {
            _ if line.is_empty() => {}
            Some(entry) if line.starts_with(' ') => entry.push_str(line),
            _ => entries.push(line.to_owned()),
        }
    }
    entries.into_iter().map(|entry| parse(&entry).ok_or(entry)).collect()
}

fn parse(entry: &str) -> Option<Rewrite> {
    let (name, terms) = entry.split_once(':')?;
    let (left, rest) = terms.split_once("=>")?;
    let mut parts = rest.split(" if ").map(|part| part.trim().to_owned());
    let (name, left, right) = (name.to_owned(), left.trim().to_owned(), parts.next()?);
    Some(Rewrite { name, left, right, conditions: parts.collect() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rewrite_goes_on_over_indented_lines() {
        let found =
            read(&["# Why.\nhalve: (f ?x)\n  => ?x  # So.\n  if (p ?x) if (q ?x)\n"]).unwrap();
        let [Rewrite { name, left, right, conditions }] = &found[..] else { panic!("{found:?}") };
        assert_eq!([name, left, right], ["halve", "(f ?x)", "?x"]);
        assert_eq!(conditions, &["(p ?x)", "(q ?x)"]);
        assert_eq!(read(&["no arrow: (f ?x)"]), Err("no arrow: (f ?x)".to_owned()));
    }
}
