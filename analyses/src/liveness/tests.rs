//! The tuned rules against the plain ones.

use fastrand::Rng;
use framewright_rules::plain_liveness;

use super::*;

/// Any graph at all: edges go anywhere, and a point may define several locations.
fn random_flow(random: &mut Rng) -> Flow {
    let points = random.u32(1..60);
    let locations = [3, 20, 200][random.usize(0..3)];
    let mut flow =
        Flow { points: points as usize, locations: locations as usize, ..Flow::default() };
    for point in (0..points).map(Point) {
        if point.0 + 1 < points && random.u8(0..8) > 0 {
            flow.edges.push((point, Point(point.0 + 1)));
        }
        if random.u8(0..4) == 0 {
            flow.edges.push((point, Point(random.u32(0..points))));
        }
        let kind = random.u8(0..5);
        let defined = random.u8(0..3);
        let used = random.u8(0..4);
        let mut location = || Location(random.u32(0..locations));
        if kind == 0 {
            let to = location();
            let from = location();
            flow.moves.push((point, to, from));
            flow.defines.push((point, to));
            flow.uses.push((point, from));
        } else {
            flow.calls.extend((kind == 1).then_some(point));
            flow.defines.extend((0..defined).map(|_| (point, location())));
            flow.uses.extend((0..used).map(|_| (point, location())));
        }
    }
    random.shuffle(&mut flow.defines);
    flow
}

fn rows<'a, K: Id>(keys: usize, list: impl Fn(K) -> &'a [Location]) -> Vec<(K, Location)> {
    (0..keys).map(K::new).flat_map(|key| list(key).iter().map(move |&it| (key, it))).collect()
}

#[test]
fn the_tuned_rules_derive_what_the_plain_ones_do() {
    for seed in 0..400 {
        let flow = random_flow(&mut Rng::with_seed(seed));
        let Flow { points, locations, edges, defines, uses, moves, calls } = &flow;
        let plain =
            plain_liveness::run(plain_liveness::Input { edge: edges, defines, uses, moves, calls });
        let batch = [10, 300, usize::MAX][seed as usize % 3];
        let tuned = analyse_within(&flow, Limits { batch, ..Limits::USUAL }).unwrap();
        assert_eq!(rows(*points, |it| tuned.live_in(it)), plain.live_in.sorted(), "seed {seed}");
        assert_eq!(rows(*points, |it| tuned.live_out(it)), plain.live_out.sorted(), "seed {seed}");
        assert_eq!(
            rows(*points, |it| tuned.call_live(it)),
            plain.call_live.sorted(),
            "seed {seed}"
        );
        assert_eq!(
            rows(*locations, |it| tuned.conflicts(it)),
            plain.conflict.sorted(),
            "seed {seed}"
        );
    }
}

#[test]
fn the_limit_counts_what_is_live_at_each_point() {
    // Point 0 defines ten locations and point 3 reads them: 10 * 10, and 10 at each of two more.
    let all = |point| (0..10).map(|it| (Point(point), Location(it))).collect();
    let edges = (0..3).map(|it| (Point(it), Point(it + 1))).collect();
    let flow =
        Flow { points: 4, locations: 10, edges, defines: all(0), uses: all(3), ..Flow::default() };
    let fits = |pairs| analyse_within(&flow, Limits { pairs, ..Limits::USUAL }).is_ok();
    assert_eq!([fits(119), fits(120)], [false, true]);
}
