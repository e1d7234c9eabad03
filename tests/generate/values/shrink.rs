//! Cuts a program down for as long as it goes on failing.

use super::sexp::Sexp;

/// `fails` sees many candidates that are not programs at all, and must say no to those.
pub fn shrink(mut program: Sexp, fails: impl Fn(&Sexp) -> bool) -> Sexp {
    while cut(&mut program, &mut Vec::new(), &fails) {}
    program
}

/// Tries every cut at or below the end of `path`. Says whether any was kept.
fn cut(program: &mut Sexp, path: &mut Vec<usize>, fails: &impl Fn(&Sexp) -> bool) -> bool {
    let mut changed = false;
    while let Some(smaller) = candidates(program, path).find(fails) {
        (*program, changed) = (smaller, true);
    }
    for index in 0..at(program, path).items().len() {
        path.push(index);
        changed |= cut(program, path, fails);
        path.pop();
    }
    changed
}

/// The program with the part at `path` made 0, made one of its items, or without one of them.
fn candidates(program: &Sexp, path: &[usize]) -> impl Iterator<Item = Sexp> + use<> {
    let (mut program, path) = (program.clone(), path.to_vec());
    let part = at(&mut program, &path).clone();
    let mut parts = Vec::from_iter((part != Sexp::Integer(0)).then_some(Sexp::Integer(0)));
    parts.extend(part.items().iter().cloned());
    for index in 0..part.items().len() {
        parts.push([&part.items()[..index], &part.items()[index + 1..]].concat().into());
    }
    parts.into_iter().map(move |part| {
        let mut candidate = program.clone();
        *at(&mut candidate, &path) = part;
        candidate
    })
}

fn at<'a>(whole: &'a mut Sexp, path: &[usize]) -> &'a mut Sexp {
    path.iter().fold(whole, |part, &index| match part {
        Sexp::List(items) => &mut items[index],
        atom => atom,
    })
}
