//! The limit that the process's control group puts on its memory.

use alloc::string::String;
use alloc::vec::Vec;

/// Gives the text of the file at a path.
pub type ReadText = fn(&str) -> Option<String>;

/// Where a version of control groups is mounted, and the file that holds a group's limit.
struct Version {
    root: &'static str,
    file: &'static str,
}

const FIRST: Version = Version { root: "/sys/fs/cgroup/memory", file: "memory.limit_in_bytes" };
const SECOND: Version = Version { root: "/sys/fs/cgroup", file: "memory.max" };

/// The least limit in bytes of the process's group and the groups around it, if any has one.
pub fn memory_limit(read_text: ReadText) -> Option<usize> {
    let memberships = read_text("/proc/self/cgroup")?;
    memberships.lines().filter_map(|line| limit_of_membership(line, read_text)).min()
}

/// A line is `number:controllers:group`, where the second version names no controllers.
fn limit_of_membership(line: &str, read_text: ReadText) -> Option<usize> {
    let (_, rest) = line.split_once(':')?;
    let (controllers, group) = rest.split_once(':')?;
    let Version { root, file } = match controllers {
        "" => SECOND,
        _ if controllers.split(',').any(|name| name == "memory") => FIRST,
        _ => return None,
    };
    // In a container only an outer part of the path may exist, with the container's own limit.
    let mut group = group.trim_end_matches('/');
    let mut limits = Vec::new();
    loop {
        let text = read_text(&format!("{root}{group}/{file}")).unwrap_or_default();
        limits.extend(text.trim().parse::<usize>());
        match group.rfind('/') {
            Some(slash) => group = &group[..slash],
            None => return limits.into_iter().min(),
        }
    }
}
