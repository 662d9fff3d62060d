//! One row a hadron, as Parquet.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;

use super::table::{Hadrons, Heading};
use crate::monte_carlo::events::Event;
use crate::results::schema::column;

/// A row group ends with the event that takes it past this many rows.
const GROUP_ROWS: usize = 200_000;

/// The columns of the CSV table, with Parquet's types.
fn schema(heading: &Heading) -> String {
    let field = |name: &str| match name {
        column::EVENT => format!("required int64 {name};"),
        _ if column::INTEGERS.contains(&name) => format!("required int32 {name};"),
        _ if column::TEXTS.contains(&name) => format!("required binary {name} (STRING);"),
        _ => format!("required double {name};"),
    };
    format!("message events {{ {} }}", heading.columns.iter().map(|name| field(name)).collect::<Vec<_>>().join(" "))
}

pub struct ParquetWriter<W: Write + Send> {
    file: SerializedFileWriter<W>,
    /// The rows of the next group.
    rows: Hadrons,
}

/// The error of the disk or the pipe, where that is the cause.
fn cause(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(inner) => inner.downcast().map_or_else(io::Error::other, |error| *error),
        other => io::Error::other(other),
    }
}

/// Writes a group's next column, from one slice of values after another.
fn column<'a, T: DataType, W: Write + Send>(
    group: &mut SerializedRowGroupWriter<W>,
    slices: impl IntoIterator<Item = &'a [T::T]>,
) -> Result<(), ParquetError> {
    let mut column = group.next_column()?.ok_or_else(|| ParquetError::General("a column is missing".to_owned()))?;
    slices.into_iter().try_for_each(|values| column.typed::<T>().write_batch(values, None, None).map(drop))?;
    column.close()
}

impl<W: Write + Send> ParquetWriter<W> {
    pub fn new(out: W, heading: Heading) -> io::Result<Self> {
        let mut properties = WriterProperties::builder().set_compression(Compression::SNAPPY);
        // Only the numbers of the events let a reader skip a part of the file, so only they have their extremes recorded.
        properties = properties.set_statistics_enabled(EnabledStatistics::None);
        properties = properties.set_column_statistics_enabled(column::EVENT.into(), EnabledStatistics::Page);
        for name in column::EVENTS.into_iter().skip_while(|&name| name != column::ENERGY) {
            // Random numbers gain nothing from a dictionary, or from compression.
            properties = properties.set_column_dictionary_enabled(name.into(), false);
            properties = properties.set_column_compression(name.into(), Compression::UNCOMPRESSED);
        }
        let schema = Arc::new(parse_message_type(&schema(&heading)).map_err(cause)?);
        let file = SerializedFileWriter::new(out, schema, Arc::new(properties.build())).map_err(cause)?;
        Ok(Self { file, rows: Hadrons::new(heading) })
    }

    pub fn add(&mut self, event: &Event) -> io::Result<()> {
        self.rows.add(event);
        if self.rows.count() >= GROUP_ROWS { self.write_group().map_err(cause) } else { Ok(()) }
    }

    fn write_group(&mut self) -> Result<(), ParquetError> {
        /// A name comes in long runs, which are written from one list of so many copies.
        const RUN: usize = 1024;
        let (mut group, Hadrons { heading, names, integers: [events, small @ ..], reals }) =
            (self.file.next_row_group()?, &self.rows);
        column::<Int64Type, W>(&mut group, [&events[..]])?;
        for (words, indices) in heading.names.iter().zip(names) {
            let copies: Vec<Vec<ByteArray>> = words.iter().map(|word| vec![word.as_str().into(); RUN]).collect();
            let runs = indices.chunk_by(PartialEq::eq).flat_map(|run| run.chunks(RUN));
            column::<ByteArrayType, W>(&mut group, runs.map(|run| &copies[run[0] as usize][..run.len()]))?;
        }
        for values in small {
            column::<Int32Type, W>(&mut group, [&values.iter().map(|&value| value as i32).collect::<Vec<_>>()[..]])?;
        }
        reals.iter().try_for_each(|values| column::<DoubleType, W>(&mut group, [&values[..]]))?;
        self.rows.clear();
        group.close().map(drop)
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.rows.count() > 0 {
            self.write_group().map_err(cause)?;
        }
        self.file.close().map(drop).map_err(cause)
    }
}
