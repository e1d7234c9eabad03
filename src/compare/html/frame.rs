//! Draws a frame's layout: a row for each word, oldest first, and along it a bar wherever in the
//! code the word holds something live. Bars that share a row share a slot.

use framewright_analyses::Location;
use framewright_backend::code::Place;
use framewright_backend::observe::{Findings, Names};
use framewright_backend::slots::Frame;
use framewright_ir::IdVec;

use super::escaped;

const LEFT: f64 = 34.0;
const WIDTH: f64 = 330.0;
const ROW: i32 = 18;
const LETTER: f64 = 6.7;
/// A frame with more bars than this shows only its oldest ones.
const MOST_BARS: usize = 2000;

/// Where one location is live, as points of the code in reverse post-order.
struct Bar {
    position: i32,
    location: Location,
    points: std::ops::Range<u32>,
}

fn bars(Frame { usage, layout }: &Frame) -> Vec<Bar> {
    let mut bars: Vec<Bar> = Vec::new();
    let mut latest: IdVec<Location, Option<usize>> = IdVec::filled(None, usage.places.len());
    for point in usage.points.ids() {
        for &location in usage.liveness.live_out(point) {
            match latest[location].map(|rank| &mut bars[rank].points) {
                Some(points) if points.end == point.0 => points.end += 1,
                _ => {
                    latest[location] = Some(bars.len());
                    bars.push(Bar {
                        position: layout.positions[location],
                        location,
                        points: point.0..point.0 + 1,
                    });
                }
            }
        }
    }
    bars.sort_by_key(|bar| bar.position);
    bars.truncate(MOST_BARS);
    bars
}

/// None if nothing is ever live on the stack.
pub(super) fn draw(findings: &Findings, names: &Names) -> Option<String> {
    let bars = bars(&findings.frame);
    let (oldest, youngest) = (bars.first()?.position, bars.last()?.position);
    let top = |position: i32| (position - oldest) * ROW;
    let mut shapes = String::new();
    for position in oldest..=youngest {
        shapes += &format!(
            "<rect class=\"word\" x=\"{LEFT}\" y=\"{}\" width=\"{WIDTH}\" height=\"{ROW}\"/>\
             <text x=\"{}\" y=\"{}\" text-anchor=\"end\">{position}</text>\n",
            top(position),
            LEFT - 6.0,
            top(position) + 13,
        );
    }
    let scale = WIDTH / findings.frame.usage.points.len() as f64;
    for Bar { position, location, points } in &bars {
        let place = findings.frame.usage.places[*location];
        let class = match place {
            Place::Slot(_) => "slot",
            Place::Area(..) => "area",
            _ => "fixed",
        };
        let (left, width) = (LEFT + scale * f64::from(points.start), scale * points.len() as f64);
        let name = names.place(place);
        let inner =
            name.strip_prefix("slot<").and_then(|rest| rest.strip_suffix('>')).unwrap_or(&name);
        let label: String = inner.chars().take((width / LETTER) as usize).collect();
        shapes += &format!(
            "<g><title>{}</title><rect class=\"{class}\" x=\"{left:.1}\" y=\"{}\" width=\"{width:.1}\" height=\"{}\"/>\
             <text x=\"{:.1}\" y=\"{}\">{}</text></g>\n",
            escaped(&name),
            top(*position) + 2,
            ROW - 4,
            left + 2.0,
            top(*position) + 13,
            escaped(&label),
        );
    }
    Some(format!(
        "<p>A frame of {} bytes, by position and along the code: <span class=\"slot\">slots</span> \
         <span class=\"area\">call areas</span> <span class=\"fixed\">fixed by the convention</span></p>\n\
         <svg role=\"img\" aria-label=\"frame layout\" width=\"{}\" height=\"{}\">\n{shapes}</svg>",
        8 * findings.frame.layout.words,
        LEFT + WIDTH + 1.0,
        top(youngest + 1) + 1,
    ))
}
