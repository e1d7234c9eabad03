//! Prints figures, their ratios and the means of those, a row at a time.

/// For each unit, one subject's figure, then each peer's and the subject's ratio to it.
pub struct Table {
    peers: usize,
    /// The ratios of each row so far.
    ratios: Vec<Vec<f64>>,
}

fn print_line(name: &str, cells: impl IntoIterator<Item = String>) {
    let cells: String = cells.into_iter().map(|cell| format!("{cell:>13}")).collect();
    println!("{name:<20}{}", cells.trim_end());
}

impl Table {
    pub fn start(title: &str, units: &[&str], subject: &str, peers: &[&str]) -> Self {
        println!("\n{title}");
        let headings = units.iter().flat_map(|unit| {
            let peers =
                peers.iter().flat_map(move |peer| [format!("{peer} {unit}"), "ratio".into()]);
            std::iter::once(format!("{subject} {unit}")).chain(peers)
        });
        print_line("", headings);
        Self { peers: peers.len(), ratios: Vec::new() }
    }

    /// Takes for each unit the subject's figure and then the peers'.
    pub fn row(&mut self, name: &str, units: impl IntoIterator<Item = Vec<f64>>) {
        let (mut cells, mut ratios) = (Vec::new(), Vec::new());
        for figures in units {
            cells.push(format!("{:.3}", figures[0]));
            for peer in &figures[1..] {
                ratios.push(figures[0] / peer);
                cells.extend([format!("{peer:.3}"), format!("{:.3}", figures[0] / peer)]);
            }
        }
        print_line(name, cells);
        self.ratios.push(ratios);
    }

    /// One very small ratio can carry a geometric mean, so the median and the worst follow it.
    pub fn summarise(&self) {
        let mean = |sorted: &[f64]| {
            (sorted.iter().map(|it| it.ln()).sum::<f64>() / sorted.len() as f64).exp()
        };
        self.summary("geometric mean", mean);
        self.summary("median", |sorted| {
            (sorted[sorted.len() / 2] + sorted[(sorted.len() - 1) / 2]) / 2.0
        });
        self.summary("worst", |sorted| sorted[sorted.len() - 1]);
    }

    fn summary(&self, name: &str, of: impl Fn(&[f64]) -> f64) {
        let [first, _, ..] = &self.ratios[..] else { return };
        let cells = (0..first.len()).flat_map(|column| {
            let mut sorted: Vec<f64> = self.ratios.iter().map(|row| row[column]).collect();
            sorted.sort_by(f64::total_cmp);
            let blanks = 1 + usize::from(column % self.peers == 0);
            std::iter::repeat_n(String::new(), blanks).chain([format!("{:.3}", of(&sorted))])
        });
        print_line(name, cells);
    }
}
