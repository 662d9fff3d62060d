//! Whether a data set has its beams the other way round.

use crate::config::Data;
use crate::spectrum::Bin;
use crate::warning::{Kind, Warning};

/// (forward − backward) / (forward + backward) of the measurements and of the model, over the rows whose mirror image
/// lies among the others.
fn leans(data: &Data, model: &[(usize, f64)]) -> [f64; 2] {
    let (points, mut sums) = (&data.set.points, [[0.0; 2]; 2]);
    let mut rows: Vec<_> = model
        .iter()
        .filter_map(|&(row, model)| Some((&points[row].bin, [points[row].measured?.value, model])))
        .collect();
    let kind = |bin: &Bin| (bin.species.clone(), bin.pt.map(|pt| [pt.low.to_bits(), pt.high.to_bits()]));
    rows.sort_by(|a, b| kind(a.0).cmp(&kind(b.0)).then(a.0.rapidity.centre().total_cmp(&b.0.rapidity.centre())));
    for spectrum in rows.chunk_by(|a, b| kind(a.0) == kind(b.0)) {
        let place = |index: usize| spectrum[index].0.rapidity.centre();
        for (index, (_, forward)) in spectrum.iter().enumerate().filter(|&(index, _)| place(index) > 0.0) {
            let above = spectrum.partition_point(|row| row.0.rapidity.centre() <= 1e-9 - place(index));
            if above > 0 {
                let share = (-place(index) - place(above - 1)) / (place(above) - place(above - 1));
                for (k, sums) in sums.iter_mut().enumerate() {
                    let backward = spectrum[above - 1].1[k] + share * (spectrum[above].1[k] - spectrum[above - 1].1[k]);
                    *sums = [sums[0] + forward[k] - backward, sums[1] + forward[k] + backward];
                }
            }
        }
    }
    sums.map(|[difference, sum]| difference / sum)
}

/// A warning if the data lean one way and the model the other. `model` has rows with their values.
pub fn against_the_model(data: &Data, model: &[(usize, f64)]) -> Option<Warning> {
    const CLEAR: f64 = 0.01;
    let [measured, modelled] = leans(data, model);
    let side = |lean: f64| if lean > 0.0 { "forward" } else { "backward" };
    (measured * modelled < 0.0 && measured.abs().min(modelled.abs()) > CLEAR).then(|| {
        let text = format!(
            "{0} leans {1} and the model {2}; if it has the beams the other way round, set data.{0}.mirrored={3}",
            data.name,
            side(measured),
            side(modelled),
            !data.is_mirrored
        );
        Warning::new(Kind::Data, text)
    })
}
