//! Loads users' rewrites, and says how thoroughly each was checked.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use framewright_backend::{Convention, unselectable};
use framewright_ir::Diagnostic;
use framewright_rewrites::check::{self, Evidence, Limits, Unproved};
use framewright_rewrites::{Refusal, Rule, RuleSet, read};

use crate::failure::Failure;
use crate::session::Session;

/// The built-in rewrites and those of `files`, less those that `without` names. They are loaded
/// once in a session.
pub(crate) fn chosen(
    session: &mut Session,
    files: &[PathBuf],
    without: &[String],
) -> Result<Arc<RuleSet>, Failure> {
    if let Some(set) = &session.rewrites {
        return Ok(set.clone());
    }
    let set = load(files, without, session)?;
    warn_if_explosive(session, &set);
    session.rewrites = Some(set.clone());
    Ok(set)
}

fn load(
    files: &[PathBuf],
    without: &[String],
    session: &mut Session,
) -> Result<Arc<RuleSet>, Failure> {
    if files.is_empty() && without.is_empty() {
        return Ok(RuleSet::built_in());
    }
    let mut by_file: Vec<(PathBuf, Vec<Rule>)> = Vec::new();
    for path in files.iter().flat_map(|list| paths_in(list)) {
        let is_same = |earlier| same_file::is_same_file(earlier, &path).unwrap_or(false);
        if !by_file.iter().any(|(earlier, _)| is_same(earlier)) {
            let rules = read_file(&path, session)?;
            by_file.push((path, rules));
        }
    }
    let users: Vec<Rule> = by_file.iter().flat_map(|(_, rules)| rules).cloned().collect();
    let set = combine(&users, without)?;

    for (path, mut rules) in by_file {
        rules.retain(|rule| !without.contains(&rule.name));
        let evidence = check::rules(&rules, Limits::BEFORE_USE)?;
        session.say(&format!("{}: {}", path.display(), summary(&evidence)));
        session.warn(&undecided(&rules, &evidence));
    }
    require_selection(&set, &users, without)?;
    set.probe();
    Ok(Arc::new(set))
}

/// The files that commas separate, unless the whole is the name of one.
fn paths_in(list: &Path) -> Vec<PathBuf> {
    match list.to_str() {
        Some(text) if !list.exists() => text.split(',').map(PathBuf::from).collect(),
        _ => vec![list.to_owned()],
    }
}

/// Refuses a set of rules that has no instruction for some operation, and names the cause.
pub(crate) fn require_selection(
    set: &RuleSet,
    users: &[Rule],
    without: &[String],
) -> Result<(), Failure> {
    let Some(term) = unselectable(set, Convention::Native) else { return Ok(()) };
    let consequence = format!("no instruction could then be selected for {term}");
    // The cause is the first change, taken in order, after which some operation lacks one.
    let fails = |users: &[Rule], without: &[String]| {
        let set = RuleSet::new(users.to_vec(), without);
        set.is_ok_and(|set| unselectable(&set, Convention::Native) == Some(term))
    };
    if let Some(last) = (0..without.len()).find(|&last| fails(users, &without[..=last]))
        && !fails(users, &[])
    {
        let name = &without[last];
        return Err(Failure::Usage(format!("cannot turn off the rewrite `{name}`: {consequence}")));
    }
    let built_in = RuleSet::built_in();
    let replaces = |rule: &&Rule| built_in.rules().any(|own| own.name == rule.name);
    let replacing: Vec<Rule> = users.iter().filter(replaces).cloned().collect();
    let last = (0..replacing.len()).find(|&last| fails(&replacing[..=last], &[]));
    let Some(rule) = last.map(|last| &replacing[last]) else {
        return Err(Failure::Usage(format!("cannot use these rewrites: {consequence}")));
    };
    let message =
        format!("this cannot replace the built-in rewrite `{}`: {consequence}", rule.name);
    Err(Diagnostic::error(rule.span, message).with_note("give it another name").into())
}

/// The rewrites of a user's file, not checked yet.
pub(crate) fn read_file(path: &Path, session: &mut Session) -> Result<Vec<Rule>, Failure> {
    let file = session.read_text(path)?;
    Ok(read::rules(session.text(file), session.name(file), file)?)
}

/// The built-in rewrites and `users`, less those that `without` names.
pub(crate) fn combine(users: &[Rule], without: &[String]) -> Result<RuleSet, Failure> {
    RuleSet::new(users.to_vec(), without).map_err(|refusal| match refusal {
        Refusal::Duplicate(error) => error.into(),
        Refusal::Unknown(name) => unknown(&name, users),
    })
}

/// The error for a name that neither a built-in rewrite nor one of `users` has.
pub(crate) fn unknown(name: &str, users: &[Rule]) -> Failure {
    let built_in = RuleSet::built_in();
    let names = built_in.rules().chain(users).map(|rule| rule.name.as_str());
    let hint = match names.map(|known| (strsim::damerau_levenshtein(name, known), known)).min() {
        Some((distance, near)) if distance * 3 <= name.len() => format!("did you mean `{near}`?"),
        _ => "`framewright rewrites list` names the built-in ones".to_owned(),
    };
    Failure::Usage(format!("there is no rewrite `{name}`; {hint}"))
}

/// How a file's rewrites were checked.
pub(crate) fn summary(evidence: &[Evidence]) -> String {
    let rewrites = match evidence.len() {
        0 => return "no rewrites to check".to_owned(),
        1 => "1 rewrite".to_owned(),
        count => format!("{count} rewrites"),
    };
    let tested = format!("{rewrites} tested on boundary and random values");
    match evidence.iter().filter(|each| each.proof.is_ok()).count() {
        proved if proved == evidence.len() => format!("{tested}, and proved by z3"),
        _ if evidence[0].proof == Err(Unproved::NoSolver) => {
            format!("{tested} only: {}", Unproved::NoSolver)
        }
        0 => format!("{tested} only"),
        proved => format!("{tested}, and {proved} of them proved by z3"),
    }
}

/// A warning for each rewrite that z3 tried and could not decide.
pub(crate) fn undecided(rules: &[Rule], evidence: &[Evidence]) -> Vec<Diagnostic> {
    let warning = |(rule, evidence): (&Rule, &Evidence)| match &evidence.proof {
        Ok(()) | Err(Unproved::NoSolver) => None,
        Err(reason) => {
            let message = format!("the rewrite `{}` is only tested: {reason}", rule.name);
            Some(Diagnostic::warning(rule.span, message))
        }
    };
    rules.iter().zip(evidence).filter_map(warning).collect()
}

/// Shows those of the warnings of [`explosive`] that have not been shown yet.
pub(crate) fn warn_if_explosive(session: &mut Session, set: &RuleSet) {
    let mut warnings = explosive(set);
    warnings.retain(|warning| !session.rewrite_warnings.contains(warning));
    session.warn(&warnings);
    session.rewrite_warnings.extend(warnings);
}

/// A warning for each of the user's rewrites that has made an e-graph outgrow its bounds.
fn explosive(set: &RuleSet) -> Vec<Diagnostic> {
    let warning = |rule: &Rule| {
        let message = format!("the rewrite `{}` makes an e-graph outgrow its bounds", rule.name);
        Diagnostic::warning(rule.span, message)
            .with_note("wherever it does, only the built-in rewrites are used")
            .with_note("a narrower left side or a condition keeps it from matching its own results")
    };
    set.explosive().into_iter().map(warning).collect()
}
