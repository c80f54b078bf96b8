//! Numbers each distinct combination of labels, as the rows of a table stream by.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::{LabelCache, Levels, Row, Table};
use crate::{Error, Result, limits};

/// The combinations in one thread's block of rows. Neighbouring rows with the same labels share a run.
pub(crate) struct KeyCache {
    columns: Vec<(usize, LabelCache)>,
    /// A number for each column, for each run.
    runs: Vec<u32>,
    run_count: u32,
    /// The combination of each run, once merged.
    pub(crate) merged: Vec<u32>,
}

impl KeyCache {
    pub(crate) fn new(columns: &[usize]) -> Self {
        let columns = columns.iter().map(|&column| (column, LabelCache::default())).collect();
        Self { columns, runs: Vec::new(), run_count: 0, merged: Vec::new() }
    }

    /// The row's run within this block.
    #[inline]
    pub(crate) fn run(&mut self, row: Row<'_>) -> u32 {
        if self.run_count == 0
            || !self.columns.iter().all(|(column, labels)| labels.was_last(row.field(*column)))
        {
            self.runs.extend(
                self.columns.iter_mut().map(|(column, labels)| labels.number(row.field(*column), row.line)),
            );
            self.run_count += 1;
        }
        self.run_count - 1
    }
}

/// The distinct combinations of a whole table, in the order of their first rows.
pub(crate) struct Keys {
    pub(crate) columns: Vec<Levels>,
    /// A level of each column, for each combination.
    pub(crate) levels: Vec<u32>,
    index: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Keys {
    pub(crate) fn new(table: &Table, columns: &[usize]) -> Self {
        let columns = columns.iter().map(|&column| Levels::new(table, column)).collect();
        Self { columns, levels: Vec::new(), index: HashTable::new(), hasher: DefaultHashBuilder::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.index.len()
    }

    pub(crate) fn labels(&self, key: u32) -> impl Iterator<Item = &str> {
        let levels = &self.levels[key as usize * self.columns.len()..];
        self.columns.iter().zip(levels).map(|(column, &level)| column.labels[level as usize].as_str())
    }

    /// Fills `cache.merged`, and readies the cache for another block.
    pub(crate) fn merge(&mut self, cache: &mut KeyCache, table: &Table) -> Result<()> {
        let Self { columns, levels, index, hasher } = self;
        let width = columns.len();
        for (column, (_, labels)) in columns.iter_mut().zip(&mut cache.columns) {
            column.absorb(labels, table);
        }
        cache.merged.clear();
        for run in 0..cache.run_count as usize {
            let key = &mut cache.runs[run * width..][..width];
            key.iter_mut()
                .zip(&cache.columns)
                .for_each(|(number, (_, labels))| *number = labels.level(*number));
            let hash = hasher.hash_one(&*key);
            let known = index
                .find(hash, |&number| levels[number as usize * width..][..width].iter().eq(&*key))
                .copied();
            cache.merged.push(known.unwrap_or_else(|| {
                let number = index.len() as u32;
                levels.extend_from_slice(key);
                index.insert_unique(hash, number, |&number| {
                    hasher.hash_one(&levels[number as usize * width..][..width])
                });
                number
            }));
        }
        cache.runs.clear();
        cache.run_count = 0;
        if index.len() > limits::GROUPS {
            let problem = format!("the labels make more than {} groups, the limit", limits::GROUPS);
            return Err(Error::new(
                &table.name,
                problem,
                "Remove a column, or choose some rows with --where.",
            ));
        }
        Ok(())
    }
}
