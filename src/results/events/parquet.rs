//! One row a hadron, as Parquet.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;

use super::table;
use crate::monte_carlo::events::{Event, Hadron};
use crate::physics::Model;
use crate::results::schema::column;

/// A row group ends with the event that takes it past this many rows.
const GROUP_ROWS: usize = 200_000;

/// The columns of the CSV table, with Parquet's types.
fn schema() -> String {
    let field = |name: &str| match name {
        column::EVENT => format!("required int64 {name};"),
        _ if column::INTEGERS.contains(&name) => format!("required int32 {name};"),
        _ if column::TEXTS.contains(&name) => format!("required binary {name} (STRING);"),
        _ => format!("required double {name};"),
    };
    format!("message events {{ {} }}", column::EVENTS.map(field).join(" "))
}

pub struct ParquetWriter<W: Write + Send> {
    file: SerializedFileWriter<W>,
    species: Vec<ByteArray>,
    sources: Vec<ByteArray>,
    rows: Vec<(u64, Hadron)>,
}

/// The error of the disk or the pipe, where that is the cause.
fn cause(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(inner) => inner.downcast().map_or_else(io::Error::other, |error| *error),
        other => io::Error::other(other),
    }
}

fn column<T: DataType, W: Write + Send>(
    group: &mut SerializedRowGroupWriter<W>,
    values: impl Iterator<Item = T::T>,
) -> Result<(), ParquetError> {
    let mut column = group.next_column()?.ok_or_else(|| ParquetError::General("a column is missing".to_owned()))?;
    column.typed::<T>().write_batch(&values.collect::<Vec<_>>(), None, None)?;
    column.close()
}

impl<W: Write + Send> ParquetWriter<W> {
    pub fn new(out: W, model: &Model) -> io::Result<Self> {
        // Random numbers gain nothing from a dictionary.
        let properties = column::EVENTS
            .into_iter()
            .skip_while(|&name| name != column::ENERGY)
            .fold(WriterProperties::builder().set_compression(Compression::SNAPPY), |builder, name| {
                builder.set_column_dictionary_enabled(name.into(), false)
            });
        let schema = Arc::new(parse_message_type(&schema()).map_err(cause)?);
        let file = SerializedFileWriter::new(out, schema, Arc::new(properties.build())).map_err(cause)?;
        Ok(Self {
            file,
            species: model.species.iter().map(|species| species.name.as_str().into()).collect(),
            sources: model.sources.iter().map(|source| source.name.as_str().into()).collect(),
            rows: Vec::new(),
        })
    }

    pub fn add(&mut self, event: &Event) -> io::Result<()> {
        self.rows.extend(event.hadrons.iter().map(|hadron| (event.number, *hadron)));
        if self.rows.len() >= GROUP_ROWS { self.write_group().map_err(cause) } else { Ok(()) }
    }

    fn write_group(&mut self) -> Result<(), ParquetError> {
        let (mut group, hadrons) = (self.file.next_row_group()?, self.rows.iter().map(|row| &row.1));
        column::<Int64Type, W>(&mut group, self.rows.iter().map(|row| row.0 as i64))?;
        column::<ByteArrayType, W>(
            &mut group,
            hadrons.clone().map(|hadron| self.sources[hadron.channel.source].clone()),
        )?;
        column::<ByteArrayType, W>(
            &mut group,
            hadrons.clone().map(|hadron| self.species[hadron.channel.species].clone()),
        )?;
        column::<Int32Type, W>(&mut group, hadrons.clone().map(|hadron| hadron.pdg))?;
        column::<Int32Type, W>(&mut group, hadrons.clone().map(|hadron| hadron.charge))?;
        for index in 0..8 {
            column::<DoubleType, W>(&mut group, hadrons.clone().map(|hadron| table::reals(hadron)[index]))?;
        }
        self.rows.clear();
        group.close().map(drop)
    }

    pub fn finish(mut self) -> io::Result<()> {
        if !self.rows.is_empty() {
            self.write_group().map_err(cause)?;
        }
        self.file.close().map(drop).map_err(cause)
    }
}
