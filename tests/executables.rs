//! What `build` writes, as the system and its tools see it.

pub mod support;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use framewright_analyses::frames::Policy;
use object::read::elf::{ElfFile64, ProgramHeader};
use object::{LittleEndian, Object, ObjectSymbol, elf};
use support::{Outcome, command, finish, on_text};

/// `outer` tail-calls `wide`, which has more parameters, so the stack changes under `middle`.
const CHAIN: &str = "(module
  (define leaf (lambda (n)
    (* n 7)))
  (define wide (lambda (a b c)
    (if (< a 0) 0
      (let ([x (call leaf a)])
        (let ([y (+ x b)]) (+ y c))))))
  (define outer (lambda (a) (call wide a a a)))
  (define middle (lambda (a)
    (let ([r (call outer a)])
      (+ r a))))
  (let ([r (call middle 4)])
    (+ r 2)))";

/// It recurses `DEPTH` calls deep.
const DEEP: &str = "(module (define f (lambda (n) (if (= n 0) 0
  (let ([m (- n 1)]) (let ([r (call f m)]) (- n r)))))) (call f DEPTH))";

/// Builds a program, saved as `program.txt`, with these options.
fn build(folder: &Path, program: &str, options: &str) -> PathBuf {
    std::fs::write(folder.join("program.txt"), program).unwrap();
    let line = format!("build program.txt -o out {options}");
    finish(command(line.split_whitespace()).current_dir(folder), "").success();
    folder.join("out")
}

#[test]
fn no_memory_is_both_writable_and_executable_and_procedures_have_symbols() {
    let folder = tempfile::tempdir().unwrap();
    let scheme = "(define (leaf n) (* n 7)) (display (leaf 6))";
    for program in [CHAIN, scheme] {
        let path = build(folder.path(), program, "--as-written");
        assert_eq!(finish(&mut Command::new(&path), "").success().trim(), "42");
        let bytes = std::fs::read(path).unwrap();
        let file = ElfFile64::<LittleEndian>::parse(&*bytes).unwrap();
        let segments = |sort| {
            file.elf_program_headers().iter().filter(move |it| it.p_type(LittleEndian) == sort)
        };
        let flags = |sort| segments(sort).map(|it| it.p_flags(LittleEndian)).collect::<Vec<_>>();
        assert_eq!(flags(elf::PT_GNU_STACK), [elf::PF_R | elf::PF_W]);
        assert!(!flags(elf::PT_LOAD).iter().any(|it| it.contains(elf::PF_W | elf::PF_X)));
        assert!(segments(elf::PT_LOAD).map(|it| it.p_vaddr(LittleEndian)).is_sorted());
        assert!(flags(elf::PT_INTERP).is_empty() && flags(elf::PT_DYNAMIC).is_empty());
        assert!(file.symbol_by_name("leaf").unwrap().size() > 0);
    }
}

#[test]
fn a_build_id_depends_on_the_program_alone() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second, again] = ["(display 1)", "(display 2)", "(display 1)"].map(|program| {
        let bytes = std::fs::read(build(folder.path(), program, "")).unwrap();
        let file = ElfFile64::<LittleEndian>::parse(&*bytes).unwrap();
        file.build_id().unwrap().expect("a Scheme executable has a build id").to_vec()
    });
    assert_ne!(first, second);
    assert_eq!(first, again);
}

/// Runs the executable in a folder with that folder as its root. That takes the privilege to change
/// the root, or else a user namespace. Without either it says so, and gives nothing.
fn run_confined(root: &Path) -> Option<Outcome> {
    let path = std::env::var("PATH").unwrap_or_default() + ":/usr/sbin";
    let shell = |script: String| {
        finish(Command::new("sh").args(["-c", &script]).env("PATH", &path).current_dir(root), "")
    };
    let is_allowed = |chroot: &&str| shell(format!("{chroot} / true")).status == Some(0);
    let Some(chroot) = ["chroot", "unshare -r chroot"].into_iter().find(is_allowed) else {
        // The harness would hide what `eprintln!` writes.
        std::io::stderr().write_all(b"skipped: this system allows no chroot\n").unwrap();
        return None;
    };
    Some(shell(format!("exec {chroot} . /out")))
}

#[test]
#[ignore = "needs chroot"]
fn a_scheme_program_runs_where_there_is_no_other_file() {
    let program = "(call-with-output-file \"f\" (lambda (port) (write (exp 1) port)))
        (write (list (call-with-input-file \"f\" read) (expt 2 70) (> (current-second) 1e9)))";
    let folder = tempfile::tempdir().unwrap();
    build(folder.path(), program, "");
    let Some(outcome) = run_confined(folder.path()) else { return };
    assert_eq!(outcome.success(), "(2.718281828459045 1180591620717411303424 #t)");
}

#[test]
#[ignore = "needs chroot"]
fn the_heap_limit_follows_the_tightest_control_group() {
    let (forty, hundred) = ("41943040\n", "104857600\n");
    let second_version = [
        ("proc/self/cgroup", "0::/a/b/c\n"),
        ("sys/fs/cgroup/a/b/c/memory.max", "max\n"),
        ("sys/fs/cgroup/a/b/memory.max", forty),
        ("sys/fs/cgroup/a/memory.max", hundred),
    ];
    let first_version = [
        ("proc/self/cgroup", "5:cpu:/a\n4:blkio,memory:/not/mounted\n"),
        ("sys/fs/cgroup/memory/a/memory.limit_in_bytes", forty),
        ("sys/fs/cgroup/memory/memory.limit_in_bytes", hundred),
    ];
    for (files, limit) in [(&second_version[..], "24 MiB"), (&first_version[..], "60 MiB")] {
        let folder = tempfile::tempdir().unwrap();
        build(folder.path(), "(write (vector-length (make-vector 100000000 (read))))", "");
        for (name, text) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let Some(outcome) = run_confined(folder.path()) else { return };
        let error = outcome.failure(70);
        assert!(error.contains(&format!("the heap is limited to {limit}")), "{error}");
    }
}

#[test]
#[ignore = "needs valgrind"]
fn valgrind_can_follow_a_deep_recursion() {
    let scheme = "(define (f n) (if (= n 0) 0 (- n (f (- n 1))))) (write (f DEPTH))";
    let folder = tempfile::tempdir().unwrap();
    for program in [scheme, DEEP] {
        let path = build(folder.path(), &program.replace("DEPTH", "3000000"), "--as-written");
        let mut valgrind = Command::new("valgrind");
        valgrind.args(["--tool=none", "-q"]).arg(path);
        assert_eq!(finish(&mut valgrind, "").success().trim(), "1500000");
    }
}

#[test]
fn every_integer_is_printed_in_decimal() {
    for value in [0, 7, -1, 10, -1000, i64::MAX, i64::MIN] {
        assert_eq!(on_text("run", &format!("(module {value})")).success(), format!("{value}\n"));
    }
}

#[test]
fn the_stack_settles_for_the_memory_that_it_may_have() {
    let folder = tempfile::tempdir().unwrap();
    for convention in ["native", "course"] {
        let options = format!("--as-written --convention {convention}");
        for (depth, expected) in [("1000000", Some("500000\n")), ("-1", None)] {
            let path = build(folder.path(), &DEEP.replace("DEPTH", depth), &options);
            for limit in ["-d 30000", "-v 262144"] {
                let script = format!("ulimit {limit} && exec \"$0\"");
                let outcome = finish(Command::new("sh").args(["-c", &script]).arg(&path), "");
                match expected {
                    Some(result) => assert_eq!(outcome.success(), result),
                    None => assert_eq!(outcome.failure(70), "error: stack overflow\n"),
                }
            }
        }
    }
}

#[test]
fn a_shallow_program_maps_little_stack() {
    let folder = tempfile::tempdir().unwrap();
    let endless = "(module (define f (lambda (n) (call f n))) (call f 0))";
    let mut child = Command::new(build(folder.path(), endless, "--as-written")).spawn().unwrap();
    let read = |name| std::fs::read_to_string(format!("/proc/{}/{name}", child.id())).unwrap();
    let number = |text: String, field| -> u64 {
        text.split_whitespace().nth(field).unwrap().parse().unwrap()
    };
    // Once it has had some ticks of user time, it is in its loop.
    for _ in 0..1000 {
        if number(read("stat"), 13) >= 3 {
            break;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    let mebibytes = number(read("statm"), 0) / 256;
    child.kill().unwrap();
    child.wait().unwrap();
    assert!((1..16).contains(&mebibytes), "{mebibytes} MiB");
}

#[test]
fn a_wild_address_is_reported_and_is_not_called_an_overflow() {
    let into_the_stack = "(set! rax rbp) (set! rax (+ rax -20000000))";
    for target in ["(set! rsp 0) (set! rax 8)", "(set! rax rbp)", into_the_stack] {
        let errors = on_text("run", &format!("(begin {target} (jump rax))")).failure(70);
        assert_eq!(errors, "error: the program used an address that is not its own\n");
    }
}

#[test]
fn jumps_reach_on_both_sides_of_a_short_distance() {
    // Each addition takes 4 bytes, and the 0 to 3 copies 3 each, so every distance near 128 is met.
    for (additions, copies) in
        (27..34).flat_map(|additions| (0..4).map(move |copies| (additions, copies)))
    {
        let body = "(set! rax (+ rax 1)) ".repeat(additions) + &"(set! rbx rax) ".repeat(copies);
        let program = format!(
            "(begin (set! rax 0) (jump L.test.1) (with-label L.body.2 (set! rcx rax)) {body}
               (with-label L.test.1 (compare rax 50)) (jump-if < L.body.2) (jump r15))"
        );
        assert_eq!(on_text("run", &program).success(), format!("{}\n", 2 * additions));
    }
}

#[test]
#[ignore = "needs gdb"]
fn gdb_shows_lines_and_a_right_backtrace_at_every_instruction() {
    // Steps from the call of `middle` until it returns, with a backtrace after each instruction.
    let script =
        "break *middle\nrun\nset $top = $sp\nwhile $sp < $top + 8\n bt\n echo ==\\n\n stepi\nend\n";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("script"), script).unwrap();
    for (policy, registers) in Policy::NAMES
        .iter()
        .flat_map(|policy| [(policy, ""), (policy, "--registers 1 --arg-registers 0")])
    {
        build(folder.path(), CHAIN, &format!("--as-written --policy {policy} {registers}"));
        let mut gdb = Command::new("gdb");
        gdb.args(["-nx", "-batch", "-ex", "set backtrace past-main", "-x", "script", "out"]);
        let printed = finish(gdb.current_dir(folder.path()), "").success();
        let frame = |line: &str| {
            let name = line.split(" ()").next()?.rsplit(' ').next()?;
            Some(format!("{name}:{}", line.split("program.txt:").nth(1).unwrap_or_default()))
        };
        let traces: Vec<String> = printed
            .split("==\n")
            .map(|trace| {
                trace
                    .lines()
                    .filter(|line| line.starts_with('#'))
                    .filter_map(frame)
                    .collect::<Vec<_>>()
                    .join(" ")
            })
            .filter(|trace| !trace.is_empty())
            .collect();
        for trace in &traces {
            let callers = trace.split_once(' ').map_or("", |(_, callers)| callers);
            let expected = match trace.split(':').next() {
                Some("leaf") => "wide:6 middle:10 main:12 _start:",
                Some("wide" | "outer") => "middle:10 main:12 _start:",
                _ => "main:12 _start:",
            };
            assert_eq!(callers, expected, "{policy} {registers}: {trace}");
        }
        assert!(traces.iter().any(|trace| trace.starts_with("leaf:3 ")), "{printed}");
        assert!(printed.contains("(* n 7)"), "{printed}");
    }
}

#[test]
#[ignore = "needs gdb"]
fn a_backtrace_from_the_runtime_reaches_the_program() {
    let program = "(define (inner) (newline) (flush-output-port) 2)\n\
                   (define (outer) (+ (inner) 3))\n\
                   (display (outer))\n";
    let folder = tempfile::tempdir().unwrap();
    build(folder.path(), program, "--as-written");
    let mut gdb = Command::new("gdb");
    gdb.args(["-nx", "-batch", "-ex", "catch syscall write", "-ex", "run", "-ex", "bt"]);
    let printed = finish(gdb.arg("out").current_dir(folder.path()), "").success();
    let frames = printed.lines().filter(|line| line.starts_with('#'));
    let places: Vec<_> = frames.filter_map(|line| line.split_once("program.txt:")).collect();
    assert_eq!(places.iter().map(|place| place.1).collect::<String>(), "123", "{printed}");
    assert!(!printed.contains("??") && !printed.contains("corrupt"), "{printed}");
}

#[test]
#[ignore = "needs nasm"]
fn nasm_and_ld_make_a_working_executable_whatever_the_names() {
    let wide_constants = "(module (define f (lambda (x) (let ([y (* x 81985529216486895)])
      (if (< y -9223372036854775807) y (- y 245956587649460643))))) (call f 3))";
    let named = CHAIN.replace("leaf", "rax").replace("wide", "λ->x?").replace("outer", "_start");
    let folder = tempfile::tempdir().unwrap();
    for program in [wide_constants, &named] {
        for options in
            ["", "--convention native", "--convention native --registers 0 --arg-registers 0"]
        {
            build(folder.path(), program, &format!("--as-written --emit nasm {options}"));
            let mut shell = Command::new("sh");
            shell.args(["-c", "nasm -f elf64 out -o out.o && ld out.o -o linked && ./linked"]);
            let outcome = finish(shell.current_dir(folder.path()), "");
            assert_eq!(
                (outcome.stdout.as_str(), outcome.stderr.as_str()),
                ("42\n", ""),
                "{options}"
            );
        }
    }
}
