//! Times the builds of generated programs: beside gcc, and beside those a tenth of the size.

use std::fs;

use crate::generate::{Shape, generate};
use crate::measure::interleave;
use crate::table::Table;
use crate::{Options, Result, peers};

pub fn time_builds(options: &Options) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let contenders = |name: &str, shape| -> Result<_> {
        let folder = scratch.path().join(name);
        fs::create_dir(&folder)?;
        let (source, twin, text) =
            (folder.join("program.vl"), folder.join("program.c"), generate(shape));
        fs::write(&source, text.values)?;
        fs::write(&twin, text.c)?;
        Ok([peers::framewright(&source, &folder, options), peers::c("gcc", &twin, &folder)])
    };
    let many = |procedures| Shape { procedures, bindings: 12 };
    let long = |bindings| Shape { procedures: 1, bindings };
    let [few, many] = [contenders("few", many(200))?, contenders("many", many(2000))?];
    let [short, long] = [contenders("short", long(500))?, contenders("long", long(5000))?];

    let mut table =
        Table::start("Compile time: generated programs", &["wall s", "cpu s"], "ours", &["gcc"]);
    for (name, [ours, gcc]) in [("200 procedures", &few), ("2,000 procedures", &many)] {
        let usages = interleave(&[ours.build.clone(), gcc.build.clone()], options.rounds)?;
        let (wall, processor) =
            usages.iter().map(|it| (it.wall_seconds, it.processor_seconds)).unzip();
        table.row(name, [wall, processor]);
    }

    let mut table =
        Table::start("Scaling: ten times the program", &["cpu s", "MiB"], "10x", &["1x"]);
    for (name, [large, _], [small, _]) in
        [("more procedures", many, few), ("a longer procedure", long, short)]
    {
        let usages = interleave(&[large.build, small.build], options.rounds)?;
        let (time, memory) =
            usages.iter().map(|it| (it.processor_seconds, it.peak_megabytes)).unzip();
        table.row(name, [time, memory]);
    }
    Ok(())
}
