//! What Slurm and MPI launchers say of this process in its environment.

use crate::monte_carlo::Shard;
use crate::{Error, Result};

type Environment<'a> = &'a dyn Fn(&str) -> Option<u64>;

fn variable(name: &str) -> Option<u64> {
    std::env::var(name).ok()?.trim().parse().ok()
}

/// The variables for a process's rank and the number of ranks: Open MPI; MPICH and Intel MPI; MVAPICH; srun.
const RANKS: [(&str, &str); 4] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
];

fn array_task(get: Environment) -> Result<Option<Shard>> {
    let Some(id) = get("SLURM_ARRAY_TASK_ID") else { return Ok(None) };
    let (first, step) = (get("SLURM_ARRAY_TASK_MIN").unwrap_or(0), get("SLURM_ARRAY_TASK_STEP").unwrap_or(1).max(1));
    let spanned = get("SLURM_ARRAY_TASK_MAX").map(|last| last.saturating_sub(first) / step + 1);
    let count = get("SLURM_ARRAY_TASK_COUNT")
        .or(spanned)
        .filter(|&count| id >= first && spanned.is_none_or(|spanned| spanned == count));
    let refuse = || {
        Error::new(
            "the job array's indices are not an even range",
            "give --shard $SLURM_ARRAY_TASK_ID/N with the run's own N",
        )
    };
    Shard::new(id.saturating_sub(first) / step, count.ok_or_else(refuse)?).map(Some)
}

/// Within a job array, each task's ranks divide its share further.
fn shard_from(get: Environment) -> Result<Shard> {
    let pair = |(rank, size): (&str, &str)| Some(Shard::new(get(rank)?, get(size)?));
    match (array_task(get)?, RANKS.into_iter().find_map(pair).transpose()?) {
        (Some(task), Some(rank)) => Shard::new(task.index * rank.count + rank.index, task.count * rank.count),
        (Some(shard), None) | (None, Some(shard)) => Ok(shard),
        (None, None) => pair(("SLURM_PROCID", "SLURM_NTASKS")).unwrap_or_else(|| {
            Err(Error::new(
                "--shard auto finds no job array, srun or MPI launcher",
                "run under one, or give --shard I/N",
            ))
        }),
    }
}

pub fn shard() -> Result<Shard> {
    shard_from(&variable)
}

/// The cores that this process may use, if a batch system or a launcher limits them.
fn allocated_cores(get: Environment, machine: u64) -> Option<u64> {
    let neighbours =
        ["OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "MV2_COMM_WORLD_LOCAL_SIZE"].into_iter().find_map(get);
    let in_slurm = ["SLURM_JOB_ID", "SLURM_PROCID", "SLURM_ARRAY_TASK_ID"].into_iter().find_map(get).is_some();
    let slurm_tasks = get("SLURM_STEP_NUM_TASKS").or(get("SLURM_NTASKS"));
    let cores = get("SLURM_CPUS_PER_TASK").or(match (get("SLURM_CPUS_ON_NODE"), neighbours.or(slurm_tasks)) {
        // Slurm gives a task one core unless it asks for more.
        (_, Some(2..)) | (None, _) if in_slurm => Some(1),
        (Some(cores), _) => Some(cores),
        (None, neighbours) => neighbours.map(|neighbours| machine / neighbours.max(1)),
    });
    cores.map(|cores| cores.clamp(1, machine))
}

/// Does work on as many threads as were asked for, or as this process may use. They end with it.
pub fn on_own_threads<T: Send>(asked: Option<usize>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let machine = std::thread::available_parallelism().map_or(1, usize::from);
    // For 0, rayon takes RAYON_NUM_THREADS or the machine's cores.
    let threads = asked.or(allocated_cores(&variable, machine as u64).map(|cores| cores as usize)).unwrap_or(0);
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20);
    let done = builder.build_scoped(rayon::ThreadBuilder::run, |pool| pool.install(work));
    done.map_err(|error| Error::new(format!("cannot start the threads: {error}"), "ask for fewer with --threads"))?
}

#[cfg(test)]
mod tests {
    use super::*;

    fn environment(text: &str) -> impl Fn(&str) -> Option<u64> {
        let text = text.replace("ARRAY_", "SLURM_ARRAY_TASK_");
        move |name| text.split(' ').find_map(|entry| entry.strip_prefix(name)?.strip_prefix('=')?.parse().ok())
    }

    #[test]
    fn shards_follow_the_launcher() {
        let shard = |text: &str| shard_from(&environment(text)).ok().map(|shard| (shard.index, shard.count));
        assert_eq!(
            shard("ARRAY_ID=3 ARRAY_MIN=1 ARRAY_MAX=8 ARRAY_COUNT=8 SLURM_PROCID=0 SLURM_NTASKS=4"),
            Some((2, 8))
        );
        assert_eq!(shard("ARRAY_ID=20 ARRAY_MIN=0 ARRAY_MAX=30 ARRAY_STEP=10 ARRAY_COUNT=4"), Some((2, 4)));
        assert_eq!(shard("ARRAY_ID=1 ARRAY_COUNT=2 SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=3"), Some((5, 6)));
        assert_eq!(
            shard("OMPI_COMM_WORLD_RANK=5 OMPI_COMM_WORLD_SIZE=16 SLURM_PROCID=0 SLURM_NTASKS=2"),
            Some((5, 16))
        );
        assert_eq!(shard("SLURM_PROCID=1 SLURM_NTASKS=2"), Some((1, 2)));
        assert_eq!(shard("ARRAY_ID=7 ARRAY_MIN=3 ARRAY_MAX=7 ARRAY_COUNT=2"), None);
        assert_eq!(shard(""), None);
    }

    #[test]
    fn threads_follow_the_allocation() {
        let cores = |text: &str| allocated_cores(&environment(text), 64);
        assert_eq!(cores("SLURM_JOB_ID=1 SLURM_CPUS_PER_TASK=4 SLURM_CPUS_ON_NODE=32"), Some(4));
        assert_eq!(cores("SLURM_JOB_ID=1 SLURM_CPUS_ON_NODE=32 SLURM_STEP_NUM_TASKS=32"), Some(1));
        assert_eq!(cores("SLURM_JOB_ID=1 SLURM_CPUS_ON_NODE=32 SLURM_NTASKS=1"), Some(32));
        assert_eq!(cores("OMPI_COMM_WORLD_LOCAL_SIZE=16"), Some(4));
        assert_eq!(cores(""), None);
    }
}
