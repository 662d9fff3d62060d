//! One row a hadron, as Parquet.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;

use super::table::{self, Heading};
use crate::monte_carlo::events::{Event, Hadron};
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
    heading: Heading,
    /// Each hadron, with the number and the weight of its event.
    rows: Vec<(u64, Option<f64>, Hadron)>,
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
    pub fn new(out: W, heading: Heading) -> io::Result<Self> {
        // Random numbers gain nothing from a dictionary.
        let properties = column::EVENTS
            .into_iter()
            .skip_while(|&name| name != column::ENERGY)
            .fold(WriterProperties::builder().set_compression(Compression::SNAPPY), |builder, name| {
                builder.set_column_dictionary_enabled(name.into(), false)
            });
        let schema = Arc::new(parse_message_type(&schema(&heading)).map_err(cause)?);
        let file = SerializedFileWriter::new(out, schema, Arc::new(properties.build())).map_err(cause)?;
        Ok(Self { file, heading, rows: Vec::new() })
    }

    pub fn add(&mut self, event: &Event) -> io::Result<()> {
        self.rows.extend(event.hadrons.iter().map(|hadron| (event.number, event.weight, *hadron)));
        if self.rows.len() >= GROUP_ROWS { self.write_group().map_err(cause) } else { Ok(()) }
    }

    fn write_group(&mut self) -> Result<(), ParquetError> {
        let (mut group, hadrons) = (self.file.next_row_group()?, self.rows.iter().map(|row| &row.2));
        column::<Int64Type, W>(&mut group, self.rows.iter().map(|row| row.0 as i64))?;
        for (index, names) in self.heading.names.iter().enumerate() {
            let names: Vec<ByteArray> = names.iter().map(|name| name.as_str().into()).collect();
            let cells = hadrons.clone().map(|hadron| names[self.heading.indices(hadron)[index]].clone());
            column::<ByteArrayType, W>(&mut group, cells)?;
        }
        column::<Int32Type, W>(&mut group, hadrons.clone().map(|hadron| hadron.pdg))?;
        column::<Int32Type, W>(&mut group, hadrons.clone().map(|hadron| hadron.charge))?;
        for index in 0..self.heading.real_columns() {
            column::<DoubleType, W>(&mut group, self.rows.iter().map(|row| table::reals(&row.2, row.1)[index]))?;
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
