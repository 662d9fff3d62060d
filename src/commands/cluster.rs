//! Which shard this process is to do, by what Slurm and MPI launchers say in its environment.

use std::path::Path;

use crate::monte_carlo::Shard;
use crate::results::Array;
use crate::{Error, Result};

/// The variables of the environment, by name.
#[derive(Clone, Copy)]
pub struct Environment<'a>(pub &'a dyn Fn(&str) -> Option<String>);

impl Environment<'_> {
    pub const OWN: Environment<'static> = Environment(&|name| std::env::var(name).ok());

    pub fn number(self, name: &str) -> Option<u64> {
        self.0(name)?.trim().parse().ok()
    }

    /// The first of them that is set.
    pub fn any(self, names: &[&str]) -> Option<u64> {
        names.iter().find_map(|name| self.number(name))
    }
}

/// The variables for a process's rank and the number of ranks: Open MPI; MPICH and Intel MPI; MVAPICH; srun.
const RANKS: [(&str, &str); 4] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
];

/// This process, as its launcher started it.
#[derive(Debug, Clone, Copy)]
struct Launch {
    /// The number of its task in a job array, or 0.
    id: u64,
    /// The lowest and the highest of those numbers.
    span: [u64; 2],
    /// Nothing if they are not evenly spaced.
    array: Option<Array>,
    rank: Shard,
}

impl Launch {
    fn new(environment: Environment) -> Result<Self> {
        let task = |name: &str| environment.number(&format!("SLURM_ARRAY_TASK_{name}"));
        let pair = |(rank, size): (&str, &str)| Some(Shard::new(environment.number(rank)?, environment.number(size)?));
        let rank = RANKS.into_iter().find_map(pair).or_else(|| match task("ID") {
            Some(_) => Some(Ok(Shard::WHOLE)),
            None => pair(("SLURM_PROCID", "SLURM_NTASKS")),
        });
        let rank = rank.unwrap_or_else(|| {
            Err(Error::new(
                "--shard auto finds no job array, srun or MPI launcher",
                "run under one, or give --shard I/N",
            ))
        })?;
        let Some(id) = task("ID") else {
            return Ok(Self {
                id: 0,
                span: [0; 2],
                array: Some(Array { first: 0, step: 1, tasks: 1, ranks: rank.count }),
                rank,
            });
        };
        let (first, step) = (task("MIN").unwrap_or(0), task("STEP").unwrap_or(1).max(1));
        let spanned = task("MAX").map(|last| last.saturating_sub(first) / step + 1);
        let tasks = task("COUNT").or(spanned).filter(|&count| spanned.is_none_or(|spanned| spanned == count));
        let array = tasks.map(|tasks| Array { first, step, tasks, ranks: rank.count });
        let last = task("MAX").or(tasks.map(|tasks| first + tasks.saturating_sub(1) * step));
        Ok(Self { id, span: [first, last.unwrap_or(id)], array, rank })
    }

    /// The array of the whole run: that which began it in the folder, or one of `asked` tasks from 0, or this one.
    fn whole(self, asked: Option<u64>, folder: Option<&Path>) -> Result<Array> {
        let asked = asked.map(|tasks| Array { first: 0, step: 1, tasks, ranks: self.rank.count });
        let recorded = folder.and_then(Array::recorded);
        let stored = recorded.map(|array| array.tasks * array.ranks).or_else(|| folder.and_then(Array::stored_count));
        let resent = "to send some tasks of N again, number them from 0 and give --shard auto/N";
        let fits = |array: &Array| {
            array.ranks == self.rank.count
                && self.span.into_iter().chain([self.id]).all(|id| array.place(id).is_some())
                && stored.is_none_or(|count| count == array.tasks * array.ranks)
        };
        let candidates = if asked.is_some() { [asked, None] } else { [recorded, self.array] };
        candidates.into_iter().flatten().find(fits).ok_or_else(|| match (stored, folder, asked) {
            (Some(count), Some(folder), _) => Error::new(
                format!("{} holds shards of a run in {count} parts, which these tasks do not fit", folder.display()),
                format!(
                    "for a new run choose another folder; {}",
                    resent.replace('N', &(count / self.rank.count).to_string())
                ),
            ),
            (.., Some(asked)) => Error::new(format!("task {} is not one of {}", self.span[1], asked.tasks), resent),
            _ => Error::new("the job array's numbers are not an even range", resent),
        })
    }
}

/// The number of tasks in `auto/N`, if the text is that or `auto`.
#[allow(clippy::option_option, reason = "both may be missing")]
pub fn automatic(text: &str) -> Option<Option<u64>> {
    if text == "auto" { Some(None) } else { text.strip_prefix("auto/")?.parse().ok().map(Some) }
}

/// Within a job array, each task's ranks divide its share further. The shards' `folder` remembers the array.
pub fn shard(environment: Environment, tasks: Option<u64>, folder: Option<&Path>) -> Result<Shard> {
    let launch = Launch::new(environment)?;
    let array = launch.whole(tasks, folder)?;
    let index = array.place(launch.id).unwrap_or_default().saturating_mul(array.ranks) + launch.rank.index;
    let shard = Shard::new(index, array.tasks.saturating_mul(array.ranks))?;
    folder.map_or(Ok(()), |folder| array.record(folder)).map(|()| shard)
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// From `NAME=VALUE` words.
    pub fn variables(text: &str) -> impl Fn(&str) -> Option<String> {
        let text = text.replace("ARRAY_", "SLURM_ARRAY_TASK_");
        move |name| text.split(' ').find_map(|entry| Some(entry.strip_prefix(name)?.strip_prefix('=')?.to_owned()))
    }

    fn found(text: &str, tasks: Option<u64>, folder: Option<&Path>) -> Option<(u64, u64)> {
        shard(Environment(&variables(text)), tasks, folder).ok().map(|shard| (shard.index, shard.count))
    }

    #[test]
    fn shards_follow_the_launcher() {
        let cases = [
            ("ARRAY_ID=3 ARRAY_MIN=1 ARRAY_MAX=8 ARRAY_COUNT=8 SLURM_PROCID=0 SLURM_NTASKS=4", Some((2, 8))),
            ("ARRAY_ID=20 ARRAY_MIN=0 ARRAY_MAX=30 ARRAY_STEP=10 ARRAY_COUNT=4", Some((2, 4))),
            ("ARRAY_ID=1 ARRAY_COUNT=2 SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=3", Some((5, 6))),
            ("OMPI_COMM_WORLD_RANK=5 OMPI_COMM_WORLD_SIZE=16 SLURM_PROCID=0 SLURM_NTASKS=2", Some((5, 16))),
            ("SLURM_PROCID=1 SLURM_NTASKS=2", Some((1, 2))),
            ("ARRAY_ID=7 ARRAY_MIN=3 ARRAY_MAX=7 ARRAY_COUNT=2", None),
            ("", None),
        ];
        for (text, expected) in cases {
            assert_eq!(found(text, None, None), expected, "{text}");
        }
        assert_eq!(found("ARRAY_ID=7 ARRAY_MIN=3 ARRAY_MAX=7 ARRAY_COUNT=2", Some(8), None), Some((7, 8)));
    }

    #[test]
    fn tasks_that_are_sent_again_find_their_shards() {
        let folder = tempfile::tempdir().unwrap();
        let again = |text: &str| found(text, None, Some(folder.path()));
        assert_eq!(again("ARRAY_ID=1 ARRAY_MIN=1 ARRAY_MAX=4 ARRAY_COUNT=4"), Some((0, 4)));
        std::fs::create_dir(Array::shard_folder(folder.path(), 0)).unwrap();
        assert_eq!(again("ARRAY_ID=3 ARRAY_MIN=3 ARRAY_MAX=3 ARRAY_COUNT=1"), Some((2, 4)));
        assert_eq!(again("ARRAY_ID=4 ARRAY_MIN=1 ARRAY_MAX=4 ARRAY_COUNT=3"), Some((3, 4)));
        assert_eq!(again("ARRAY_ID=1 ARRAY_MIN=1 ARRAY_MAX=8 ARRAY_COUNT=8"), None);
        assert_eq!(again("SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2"), None);
    }
}
