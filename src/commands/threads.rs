//! How many threads a process should take, beside its neighbours on a node.

use std::fs;
use std::path::Path;

use super::cluster::Environment;
use crate::{Error, Result};

/// The cores that the system gives this process, and those that it shares with the other ranks on its node.
#[derive(Debug, Clone, Copy)]
struct Cores {
    own: u64,
    shared: u64,
}

/// The number of cores in a list such as `0-3,8`.
fn cores_in(list: &str) -> Option<u64> {
    let length = |range: &str| {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        Some(last.parse::<u64>().ok()?.checked_sub(first.parse().ok()?)? + 1)
    };
    list.trim().split(',').map(length).sum()
}

/// The variables that hold the number of MPI ranks on this node: Open MPI; MPICH and Intel MPI; MVAPICH.
const LOCAL_RANKS: [&str; 3] = ["OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "MV2_COMM_WORLD_LOCAL_SIZE"];

/// The cores of the launcher that has bound this process to fewer, from the folder in which Linux lists processes.
///
/// A rank may be a script that starts this process, so the launcher is the nearest ancestor that is no rank itself.
fn cores_of_launcher(processes: &Path) -> Option<u64> {
    const MOST_SCRIPTS: usize = 16;
    let status = |process: &str, field: &str| {
        let text = fs::read_to_string(processes.join(process).join("status")).ok()?;
        text.lines().find_map(|line| Some(line.strip_prefix(field)?.trim().to_owned()))
    };
    let is_rank = |process: &String| {
        let variables = fs::read(processes.join(process).join("environ")).unwrap_or_default();
        variables
            .split(|&byte| byte == 0)
            .any(|entry| LOCAL_RANKS.iter().any(|name| entry.starts_with(name.as_bytes())))
    };
    let allowed = |process: &str| cores_in(&status(process, "Cpus_allowed_list:")?);
    let ancestors = std::iter::successors(status("self", "PPid:"), |process| status(process, "PPid:"));
    let launcher = ancestors.take(MOST_SCRIPTS).find(|process| !is_rank(process))?;
    allowed(&launcher).filter(|&all| Some(all) > allowed("self"))
}

impl Cores {
    /// A rank that is bound has fewer cores than its launcher, and its share is not divided again.
    fn find(environment: Environment) -> Self {
        let own = std::thread::available_parallelism().map_or(1, usize::from) as u64;
        // A container may hide the launcher. Open MPI up to version 4 then still tells that it has bound the rank.
        let machine = || cores_in(&fs::read_to_string("/sys/devices/system/cpu/online").ok()?);
        let is_bound = environment.number("OMPI_MCA_orte_bound_at_launch") == Some(1);
        Self {
            own,
            shared: cores_of_launcher(Path::new("/proc")).or_else(|| machine().filter(|_| is_bound)).unwrap_or(own),
        }
    }
}

/// The tasks on this node, from a list such as `2(x3),1`.
fn slurm_tasks_here(environment: Environment) -> Option<u64> {
    let listed =
        ["SLURM_STEP_TASKS_PER_NODE", "SLURM_TASKS_PER_NODE"].into_iter().find_map(environment.0).and_then(|list| {
            let run = |entry: &str| {
                let (tasks, nodes) = entry.trim_end_matches(')').split_once("(x").unwrap_or((entry, "1"));
                Some(std::iter::repeat_n(tasks.parse::<u64>().ok()?, nodes.parse().ok()?))
            };
            list.split(',').map_while(run).flatten().nth(environment.number("SLURM_NODEID").unwrap_or(0) as usize)
        });
    let nodes = environment.any(&["SLURM_STEP_NUM_NODES", "SLURM_JOB_NUM_NODES", "SLURM_NNODES"]).unwrap_or(1).max(1);
    listed.or_else(|| Some(environment.any(&["SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"])?.div_ceil(nodes)))
}

fn threads(environment: Environment, cores: Cores) -> u64 {
    // OpenMP takes a list, with the outermost level first.
    let wish = |name| environment.0(name)?.split(',').next()?.trim().parse().ok().filter(|&threads: &u64| threads > 0);
    if let Some(threads) = ["RAYON_NUM_THREADS", "OMP_NUM_THREADS"].into_iter().find_map(wish) {
        return threads.min(4096);
    }
    let ranks = environment.any(&LOCAL_RANKS);
    let allocated = match environment.number("SLURM_CPUS_ON_NODE") {
        Some(on_node) => on_node / ranks.or_else(|| slurm_tasks_here(environment)).unwrap_or(1).max(1),
        // Slurm gives a task one core unless it asks for more.
        None if environment.any(&["SLURM_JOB_ID", "SLURM_PROCID", "SLURM_ARRAY_TASK_ID"]).is_some() => 1,
        None => cores.shared / ranks.unwrap_or(1).max(1),
    };
    environment.number("SLURM_CPUS_PER_TASK").unwrap_or(allocated).clamp(1, cores.own)
}

/// glibc hands freed memory back to the system, and every page then faults again, unless it has seen a larger block
/// freed. So one is shown to it. That block is never touched, and other allocators take no notice.
fn keep_freed_memory() {
    const BYTES: usize = 12 << 20;
    _ = std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(BYTES);
}

/// Does work on as many threads as were asked for, or as this process may use. They end with it.
pub fn on_own_threads<T: Send>(asked: Option<usize>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let threads = asked.unwrap_or_else(|| threads(Environment::OWN, Cores::find(Environment::OWN)) as usize);
    keep_freed_memory();
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20);
    let done = builder.build_scoped(rayon::ThreadBuilder::run, |pool| pool.install(work));
    done.map_err(|error| Error::new(format!("cannot start the threads: {error}"), "ask for fewer with --threads"))?
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::cluster::tests::variables;

    #[test]
    fn the_launcher_is_found_behind_the_scripts_of_a_rank() {
        let rank = "HOME=/\0OMPI_COMM_WORLD_LOCAL_SIZE=4\0";
        for (of_launcher, expected) in [("0-15", Some(16)), ("0-3", None)] {
            let processes = tempfile::tempdir().unwrap();
            let tree =
                [("self", 4, "0-3", rank), ("4", 3, "0-3", rank), ("3", 2, of_launcher, ""), ("2", 1, "0-63", "")];
            for (process, parent, cores, variables) in tree {
                let folder = processes.path().join(process);
                fs::create_dir(&folder).unwrap();
                fs::write(folder.join("status"), format!("PPid:\t{parent}\nCpus_allowed_list:\t{cores}\n")).unwrap();
                fs::write(folder.join("environ"), variables).unwrap();
            }
            assert_eq!(cores_of_launcher(processes.path()), expected);
        }
    }

    #[test]
    fn threads_follow_the_allocation() {
        let cases = [
            ("SLURM_JOB_ID=1 SLURM_CPUS_PER_TASK=4 SLURM_CPUS_ON_NODE=32", 64, 4),
            ("SLURM_JOB_ID=1 SLURM_CPUS_ON_NODE=32 SLURM_STEP_NUM_TASKS=32", 64, 1),
            ("SLURM_JOB_ID=1 SLURM_CPUS_ON_NODE=32 SLURM_NTASKS=1", 64, 32),
            ("SLURM_CPUS_ON_NODE=32 SLURM_STEP_NUM_TASKS=4 SLURM_STEP_TASKS_PER_NODE=1(x4) SLURM_NODEID=3", 64, 32),
            ("SLURM_CPUS_ON_NODE=32 SLURM_STEP_NUM_TASKS=4 SLURM_STEP_NUM_NODES=4", 64, 32),
            ("SLURM_CPUS_ON_NODE=32 SLURM_STEP_TASKS_PER_NODE=4(x2),2 SLURM_NODEID=2", 64, 16),
            ("OMPI_COMM_WORLD_LOCAL_SIZE=16", 64, 4),
            // Bound to its own cores, and to a socket that it shares.
            ("OMPI_COMM_WORLD_LOCAL_SIZE=16", 4, 4),
            ("OMPI_COMM_WORLD_LOCAL_SIZE=8", 32, 8),
            ("OMP_NUM_THREADS=1 SLURM_CPUS_PER_TASK=4", 64, 1),
            ("OMP_NUM_THREADS=3,2", 64, 3),
            ("OMP_NUM_THREADS=0", 64, 64),
        ];
        for (text, own, expected) in cases {
            assert_eq!(threads(Environment(&variables(text)), Cores { own, shared: 64 }), expected, "{text}");
        }
        assert_eq!(cores_in("0-3,8,10-11\n"), Some(7));
    }
}
