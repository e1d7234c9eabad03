//! Wraps every `.dl` file below this folder in `crepe!`. The crate's front page says what it makes.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

#[path = "src/outline.rs"]
mod outline;

use outline::{Declaration, Flaw, Outline, Role, snake_case};

/// The column types that `src/columns.rs` writes out.
const WRITTEN_TYPES: [&str; 2] = ["Locations", "Reason"];

/// Starts a line of an interface that stands for the text of another file.
const INCLUDE: &str = "// include:";

struct RuleFile {
    path: PathBuf,
    text: String,
    outline: Outline,
}

fn main() {
    let root = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").expect("cargo sets it"));
    let root = canonical(&root);
    let output = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets it"));
    println!("cargo::rerun-if-changed=.");
    println!("cargo::metadata=rewrites={}", root.join("rewrites").display());
    let files = rule_files(&root);

    let interfaces: Vec<&RuleFile> =
        files.iter().filter(|file| file.name() == "interface").collect();
    let included: Vec<PathBuf> = interfaces.iter().flat_map(|file| file.includes()).collect();
    let is_in_family =
        |file: &RuleFile| interfaces.iter().any(|interface| interface.folder() == file.folder());
    let outside_families: Vec<&RuleFile> =
        files.iter().filter(|file| !is_in_family(file)).collect();

    let mut code = String::new();
    for interface in &interfaces {
        code += &family(&interface.with_includes(), &members(interface, &files));
        code += &boundary(&stem(interface.folder()), interface);
    }
    for file in &outside_families {
        if included.contains(&file.path) {
            code += &boundary(&file.module(), file);
        } else {
            code += &analysis(file);
        }
    }
    let texts = join(outside_families.iter().chain(&interfaces), |file| {
        let path = file.path.strip_prefix(&root).unwrap_or(&file.path);
        format!("({path:?}, {:?}),", file.text)
    });
    code += &format!(
        "/// The path and text of each rule file but the members of families.
        pub static TEXTS: &[(&str, &str)] = &[{texts}];"
    );
    fs::write(output.join("rules.rs"), code).expect("OUT_DIR is writable");
    fs::write(output.join("columns.rs"), column_types(&files)).expect("OUT_DIR is writable");
}

fn rule_files(folder: &Path) -> Vec<RuleFile> {
    let entries = fs::read_dir(folder).expect("the crate's folders are readable");
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let mut files = Vec::new();
    for path in paths {
        if path.is_dir() && !path.ends_with("target") {
            files.extend(rule_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "dl") {
            let text = fs::read_to_string(&path).expect("a rule file is UTF-8");
            files.push(RuleFile::new(path, text));
        }
    }
    files
}

/// The other files in an interface's folder.
fn members<'a>(interface: &RuleFile, files: &'a [RuleFile]) -> Vec<&'a RuleFile> {
    let beside = files.iter().filter(|file| file.folder() == interface.folder());
    beside.filter(|file| file.path != interface.path).collect()
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|cause| panic!("{}: {cause}", path.display()))
}

fn refuse(path: &Path, text: &str, flaw: &Flaw) -> ! {
    let line = text[..flaw.range.start].matches('\n').count() + 1;
    panic!("{}:{line}: {}", path.display(), flaw.message)
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

impl RuleFile {
    fn new(path: PathBuf, text: String) -> Self {
        let outline = Outline::read(&text).unwrap_or_else(|flaw| refuse(&path, &text, &flaw));
        Self { path, text, outline }
    }

    /// The file that one of this file's lines includes, if it includes any.
    fn included_by(&self, line: &str) -> Option<PathBuf> {
        let relative = line.strip_prefix(INCLUDE)?.trim();
        Some(canonical(&self.path.with_file_name(relative)))
    }

    fn includes(&self) -> impl Iterator<Item = PathBuf> {
        self.text.lines().filter_map(|line| self.included_by(line))
    }

    /// This file with the text of each included file in place of the line that names it.
    fn with_includes(&self) -> Self {
        let text = join(self.text.lines(), |line| match self.included_by(line) {
            Some(path) => fs::read_to_string(path).expect("a rule file is UTF-8") + "\n",
            None => format!("{line}\n"),
        });
        Self::new(self.path.clone(), text)
    }

    fn name(&self) -> String {
        stem(&self.path)
    }

    fn folder(&self) -> &Path {
        self.path.parent().expect("a file is in a folder")
    }

    fn module(&self) -> String {
        format!("r#{}", self.name().replace('-', "_"))
    }

    fn summary(&self) -> &str {
        self.text.lines().next().unwrap_or_default().trim_start_matches('/').trim()
    }
}

/// `each` of every item, joined.
fn join<T>(items: impl IntoIterator<Item = T>, each: impl Fn(T) -> String) -> String {
    items.into_iter().map(each).collect()
}

/// `each` of every column's number, with a comma after it.
fn per_column(relation: &Declaration, each: impl Fn(usize) -> String) -> String {
    join(0..relation.types.len(), |column| each(column) + ",")
}

/// The columns as a tuple, or bare where there is one.
fn tuple(relation: &Declaration, each: impl Fn(usize) -> String) -> String {
    if relation.types.len() == 1 { each(0) } else { format!("({})", per_column(relation, each)) }
}

fn field(relation: &Declaration) -> String {
    format!("r#{}", snake_case(&relation.name))
}

/// A newtype for each capitalised column type that `src/columns.rs` lacks.
fn column_types(files: &[RuleFile]) -> String {
    let declarations = files.iter().flat_map(|file| &file.outline.declarations);
    let names: BTreeSet<&str> =
        declarations.flat_map(|relation| &relation.types).map(String::as_str).collect();
    let generated =
        |name: &&str| name.starts_with(char::is_uppercase) && !WRITTEN_TYPES.contains(name);
    join(names.into_iter().filter(generated), |name| {
        format!("identifier!(#[doc = \"A {}, by its number.\"] {name});\n", snake_case(name))
    })
}

/// The `crepe!` call. Every derived relation is an output, which costs nothing.
fn crepe_program(file: &RuleFile, relations: &[Declaration]) -> String {
    let declarations = join(relations, |relation| {
        let role = if relation.role == Role::Input { "input" } else { "output" };
        let columns = per_column(relation, |column| format!("pub {}", relation.types[column]));
        let Declaration { name, meaning, .. } = relation;
        format!("@{role} #[doc = {meaning:?}] #[derive(Debug)] pub struct {name}({columns});\n")
    });
    let rules =
        join(&file.outline.places, |rule| format!("{}\n", &file.outline.rules[rule.clone()]));
    format!("use crate::columns::*;\ncrepe::crepe! {{\n{declarations}{rules}}}\n")
}

/// An expression for the table of a relation whose rows are in the set `rows`.
fn table(relation: &Declaration, rows: &str) -> String {
    let name = snake_case(&relation.name);
    let headings = per_column(relation, |column| {
        format!("{:?}", (&relation.columns[column], &relation.types[column]))
    });
    let cells = per_column(relation, |column| format!("Column::cell(_row.{column})"));
    format!(
        "crate::Table::new({name:?}, &[{headings}], {rows}.iter().map(|_row| vec![{cells}]).collect())"
    )
}

fn row_implementation(relation: &Declaration) -> String {
    format!(
        "impl crate::Row for {name} {{
            type Tuple = {types};
            #[inline] fn tuple(self) -> Self::Tuple {{ {fields} }}
            #[inline] fn from_tuple({pattern}: Self::Tuple) -> Self {{ Self({values}) }}
        }}\n",
        name = relation.name,
        types = tuple(relation, |column| relation.types[column].clone()),
        fields = tuple(relation, |column| format!("self.{column}")),
        pattern = tuple(relation, |column| format!("column{column}")),
        values = per_column(relation, |column| format!("column{column}")),
    )
}

/// The module for a rule file that stands alone.
fn analysis(file: &RuleFile) -> String {
    let relations = &file.outline.declarations;
    let inputs = || relations.iter().filter(|relation| relation.role == Role::Input);
    let derived = || relations.iter().filter(|relation| relation.role != Role::Input);
    format!(
        "#[doc = {summary:?}]
        #[allow(clippy::all)]
        pub mod {module} {{
            {program}{rows}
            /// The facts that the rules read.
            #[derive(Clone, Copy, Debug, Default)]
            pub struct Input<'a> {{ {input_fields} }}
            /// Every relation that the rules derive.
            #[derive(Clone, Debug)]
            pub struct Output {{ {output_fields} }}
            /// Runs the rules.
            pub fn run(input: Input<'_>) -> Output {{
                let mut engine = Crepe::new();
                {load}
                let ({names}) = engine.run_with_hasher::<rustc_hash::FxBuildHasher>();
                Output {{ {wrap} }}
            }}
            impl Output {{
                /// Every derived relation as a table.
                pub fn tables(&self) -> Vec<crate::Table> {{ vec![{tables}] }}
            }}
        }}\n",
        summary = file.summary(),
        module = file.module(),
        program = crepe_program(file, relations),
        rows = join(relations, row_implementation),
        input_fields = join(inputs(), |relation| {
            format!(
                "pub {}: &'a [{}],",
                field(relation),
                tuple(relation, |column| relation.types[column].clone())
            )
        }),
        output_fields = join(derived(), |relation| format!(
            "pub {}: crate::Rows<{}>,",
            field(relation),
            relation.name
        )),
        load = join(inputs(), |relation| {
            let row = format!("<{} as crate::Row>::from_tuple", relation.name);
            format!("engine.extend(input.{}.iter().copied().map({row}));\n", field(relation))
        }),
        names = join(derived(), |relation| field(relation) + ","),
        wrap = join(derived(), |relation| format!("{0}: crate::Rows({0}),", field(relation))),
        tables =
            join(derived(), |relation| table(relation, &format!("self.{}.0", field(relation)))
                + ","),
    )
}

/// The module for a built-in member of a family.
fn member(file: &RuleFile, interface: &Outline) -> String {
    let relations = file.outline.relations_under(interface);
    let relations = relations.unwrap_or_else(|flaw| refuse(&file.path, &file.text, &flaw));
    let of = |role| relations.iter().filter(move |relation| relation.role == role);
    let tables = |role| join(of(role), |relation| table(relation, &field(relation)) + ",");
    format!(
        "pub mod {module} {{
            {program}
            pub fn run(_supply: crate::Supply<'_>, _texts: &[String], keep: crate::Keep) -> Vec<crate::Table> {{
                let mut engine = Crepe::new();
                {load}
                let ({names}) = engine.run_with_hasher::<rustc_hash::FxBuildHasher>();
                let mut tables = vec![{outputs}];
                if keep == crate::Keep::Everything {{ tables.append(&mut vec![{helpers}]); }}
                tables
            }}
        }}\n",
        module = file.module(),
        program = crepe_program(file, &relations),
        load = join(of(Role::Input), |relation| {
            let (name, width) = (&relation.name, relation.types.len().max(1));
            let values = per_column(relation, |column| if relation.is_text(column) {
 format!("crate::family::intern(&_texts[_row[{column}] as usize])") } else {
 format!("Numeric::from_number(_row[{column}])") });
            format!(
                "engine.extend(_supply({name:?}).chunks_exact({width}).map(|_row| {name}({values})));\n"
            )
        }),
        names = join(of(Role::Output).chain(of(Role::Helper)), |relation| field(relation) + ","),
        outputs = tables(Role::Output),
        helpers = tables(Role::Helper),
    )
}

/// A family's static, and the modules of its members.
fn family(interface: &RuleFile, members: &[&RuleFile]) -> String {
    let folder = stem(interface.folder());
    format!(
        "#[allow(clippy::all, unused_mut)]
        mod {folder}_members {{ {modules} }}
        #[doc = {summary:?}]
        pub static {constant}: Family = Family {{ interface: {text:?}, members: &[{list}] }};\n",
        modules = join(members, |file| member(file, &interface.outline)),
        summary = interface.summary(),
        constant = folder.to_uppercase(),
        text = interface.text,
        list = join(members, |file| {
            let (name, text, module) = (file.name(), &file.text, file.module());
            format!(
                "Member {{ name: {name:?}, text: {text:?}, run: {folder}_members::{module}::run }},"
            )
        }),
    )
}

/// The module with Rust types for the inputs and the outputs that one file declares for a family.
fn boundary(module: &str, file: &RuleFile) -> String {
    let with_role = |role| {
        Vec::from_iter(file.outline.declarations.iter().filter(|relation| relation.role == role))
    };
    let items = input_trait(&with_role(Role::Input)) + &output_struct(&with_role(Role::Output));
    if items.is_empty() {
        return String::new();
    }
    let summary = file.summary();
    format!(
        "#[doc = {summary:?}] #[allow(clippy::all)] pub mod {module} {{ use crate::columns::*; {items} }}\n"
    )
}

/// The type of a row as it passes between the compiler and a member of a family.
fn row_type(relation: &Declaration) -> String {
    tuple(relation, |column| {
        if relation.is_text(column) { "TextIndex".into() } else { relation.types[column].clone() }
    })
}

fn input_trait(inputs: &[&Declaration]) -> String {
    if inputs.is_empty() {
        return String::new();
    }
    let methods = join(inputs, |input| {
        format!(
            "#[doc = {:?}] fn {}(&self) -> Vec<{}>;\n",
            input.meaning,
            field(input),
            row_type(input)
        )
    });
    let arms = join(inputs, |input| {
        let row = tuple(input, |column| format!("column{column}"));
        let numbers = per_column(input, |column| format!("Numeric::number(column{column})"));
        let rows = format!("self.{}().into_iter()", field(input));
        format!("{:?} => Some({rows}.flat_map(|{row}| [{numbers}]).collect()),\n", input.name)
    });
    format!(
        "/// The rows of each input. A method is called only if the rules mention its relation.
        pub trait Inputs {{
            {methods}
            /// The input with this name as a [`Supply`](crate::Supply) gives it, if it is one of these.
            fn encode(&self, name: &str) -> Option<Vec<i64>> {{
                match name {{ {arms} _ => None }}
            }}
        }}\n"
    )
}

fn output_struct(outputs: &[&Declaration]) -> String {
    if outputs.is_empty() {
        return String::new();
    }
    let count = outputs.len();
    let fields = join(outputs, |output| {
        format!("#[doc = {:?}] pub {}: Vec<{}>,\n", output.meaning, field(output), row_type(output))
    });
    let values = join(outputs.iter().enumerate(), |(index, output)| {
        let row = tuple(output, |column| format!("Numeric::from_number(row[{column}].number()?)"));
        format!(
            "{}: tables[{index}].rows.iter().filter_map(|row| Some({row})).collect(),\n",
            field(output)
        )
    });
    format!(
        "/// The sorted rows of each output.
        #[derive(Clone, Debug)]
        pub struct Outputs {{ {fields} }}
        impl Outputs {{
            /// How many of a member's tables are outputs. Those of its helpers follow.
            pub const COUNT: usize = {count};
            /// Reads them from the tables that a member gives.
            pub fn decode(tables: &[crate::Table]) -> Self {{ Self {{ {values} }} }}
        }}\n"
    )
}
