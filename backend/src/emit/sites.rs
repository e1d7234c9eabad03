//! The table in which the host looks up a frame by its return address.
//!
//! Everything in it is 32 bits wide. A *record* is `return_address, depth, parameters, source,
//! root_count` and then the roots. If `base` is the youngest word of the frame that does not
//! belong to the callee, the frame's objects are at `base[root]`, its own return address is at
//! `base[depth]`, and the caller's `base` lies beyond that and `parameters` more words.
//!
//! A *source* is one line of a backtrace: `caller, line, file, procedure`. The caller is the source
//! of the inlined call around it, and the two names are each an address and a length. Only the
//! user's code has sources, and the address 0 stands for none.
//!
//! The *buckets* are a hash table of records' addresses, with 0 for none and linear probing.

use std::sync::Arc;

use framewright_ir::{Chain, Sources, Span};
use rustc_hash::FxHashMap;

use super::linked::{PlacedRoutine, Section};

const HASH_FACTOR: u32 = 0x9E37_79B1;
const NO_SOURCE: u32 = 0;

/// Where the table's buckets are.
pub(super) struct SiteTable {
    pub buckets: u64,
    /// A return address's first bucket is its product with the hash factor, shifted right by this.
    pub shift: u32,
}

fn append(section: &mut Section, numbers: impl IntoIterator<Item = u32>) -> u32 {
    let address = section.align(4);
    for number in numbers {
        section.bytes.extend_from_slice(&number.to_le_bytes());
    }
    address as u32
}

/// Appends the table of the routines' sites to a section.
pub(super) fn write(
    section: &mut Section,
    routines: &[PlacedRoutine],
    sources: &Sources,
) -> SiteTable {
    let count: usize = routines.iter().map(|placed| placed.encoded.sites.len()).sum();
    let mut buckets = vec![0; (2 * count).next_power_of_two().max(2)];
    let shift = u32::BITS - buckets.len().ilog2();
    let mut writer = SourceWriter::new(section, sources);
    for PlacedRoutine { address, encoded } in routines {
        writer.start_routine(&encoded.routine.name);
        for &(offset, site) in &encoded.sites {
            let return_address = *address as u32 + offset;
            let source = writer.source_of(site.span);
            let parameters = encoded.routine.stack_parameters;
            let root_count = site.roots.len() as u32;
            let head = [return_address, site.depth as u32, parameters, source, root_count];
            let roots = site.roots.iter().map(|position| (site.depth - position) as u32);
            let record = append(writer.section, head.into_iter().chain(roots));

            let mut bucket = (return_address.wrapping_mul(HASH_FACTOR) >> shift) as usize;
            while buckets[bucket] != 0 {
                bucket = (bucket + 1) % buckets.len();
            }
            buckets[bucket] = record;
        }
    }
    SiteTable { buckets: append(section, buckets).into(), shift }
}

/// The procedure that some code was written in, and the source of its inlined call.
#[derive(Clone)]
struct Scope {
    procedure: Arc<str>,
    caller: u32,
}

/// Appends each source and each name once, when a site first needs it.
struct SourceWriter<'a> {
    section: &'a mut Section,
    sources: &'a Sources,
    names: FxHashMap<String, u32>,
    written: FxHashMap<[u32; 6], u32>,
    routine: Arc<str>,
    /// The scopes of the chains that the present routine has had.
    scopes: FxHashMap<Chain, Scope>,
}

impl<'a> SourceWriter<'a> {
    fn new(section: &'a mut Section, sources: &'a Sources) -> Self {
        Self {
            section,
            sources,
            names: FxHashMap::default(),
            written: FxHashMap::default(),
            routine: Arc::default(),
            scopes: FxHashMap::default(),
        }
    }

    fn start_routine(&mut self, name: &str) {
        self.routine = name.into();
        self.scopes = FxHashMap::default();
    }

    fn source_of(&mut self, span: Span) -> u32 {
        let scope = self.scope(span.chain);
        self.source(span, &scope)
    }

    fn scope(&mut self, chain: Chain) -> Scope {
        if let Some(scope) = self.scopes.get(&chain) {
            return scope.clone();
        }
        let mut scope = Scope { procedure: self.routine.clone(), caller: NO_SOURCE };
        for inlined in self.sources.chains.calls(chain).into_iter().rev() {
            scope = Scope { caller: self.source(inlined.call, &scope), procedure: inlined.name };
        }
        self.scopes.insert(chain, scope.clone());
        scope
    }

    /// The source of a span in a scope. If the user did not write it, that is its caller's.
    fn source(&mut self, span: Span, scope: &Scope) -> u32 {
        let Some(file) = self.sources.get(span.file).filter(|file| !file.library) else {
            return scope.caller;
        };
        let line = file.position(span.start).line;
        let [file, file_bytes] = self.name(&file.name);
        let [procedure, procedure_bytes] = self.name(&scope.procedure);
        let fields = [scope.caller, line, file, file_bytes, procedure, procedure_bytes];
        *self.written.entry(fields).or_insert_with(|| append(self.section, fields))
    }

    /// The address and the length of a name.
    fn name(&mut self, name: &str) -> [u32; 2] {
        if !self.names.contains_key(name) {
            self.names.insert(name.into(), self.section.end() as u32);
            self.section.bytes.extend_from_slice(name.as_bytes());
        }
        [self.names[name], name.len() as u32]
    }
}
