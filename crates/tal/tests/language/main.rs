//! The TAL reader and printer, tested from text.

mod article;
mod entailment;
mod errors;
mod manual;
mod meaning;
mod random;
mod round_trip;

use talplan_source::{Diagnostic, Diagnostics, FileId, Sources};
use talplan_tal::{Includer, Narrative, print};

/// Finds every file, and finds it empty.
struct EmptyFiles;

impl Includer for EmptyFiles {
    fn include(
        &mut self,
        sources: &mut Sources,
        _: FileId,
        name: &str,
    ) -> Result<FileId, Diagnostic> {
        Ok(sources.add(name, ""))
    }
}

/// Declarations for the tests that need some.
const WORLD: &str = "#domain thing
#domain truck :parent thing :elements { van }
#domain parcel :parent thing
#domain city :elements { depot, city2 }
#domain level :integer :lb 0 :ub 3
#feature at(thing, city), in(parcel, truck), road(city, city), p, q, r, full(level)
#feature home(truck) :domain city
#feature load(truck) :domain level
#resource fuel(truck) :domain real
";

/// The task, or its errors as a user would see them.
fn try_read(text: &str) -> Result<Narrative, String> {
    let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
    let file = sources.add("task.tal", text);
    let task = talplan_tal::read_task(&mut sources, file, &mut EmptyFiles, &mut diagnostics);
    task.map(|(narrative, _)| narrative).ok_or_else(|| diagnostics.render(&sources, false))
}

#[track_caller]
fn read(text: &str) -> Narrative {
    try_read(text).unwrap_or_else(|errors| panic!("{errors}in\n{text}"))
}

/// Reads the text, and requires that its printed form reads and prints as itself.
#[track_caller]
fn read_and_reprint(text: &str) -> Narrative {
    let narrative = read(text);
    let printed = print(&narrative);
    let reprinted = print(&read(&printed));
    assert!(printed == reprinted, "{printed}\nwas printed again as\n{reprinted}");
    narrative
}
