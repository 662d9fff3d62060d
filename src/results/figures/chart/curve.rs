//! Makes a line fit to draw in the unit square. Plotters would move a point outside onto the edge, and so bend it.

type Place = (f64, f64);

/// The parts of a line that lie in the unit square.
pub fn visible(line: &[Place]) -> Vec<Vec<Place>> {
    /// Half the length of the dash that stands for a point without neighbours.
    const DASH: f64 = 0.015;
    let mut pieces: Vec<Vec<Place>> = Vec::new();
    for run in line.split(|(x, y)| !(x.is_finite() && y.is_finite())) {
        let run = if let [(x, y)] = *run { vec![(x - DASH, y), (x + DASH, y)] } else { thinned(run) };
        for [from, to] in run.windows(2).filter_map(|pair| clipped(pair[0], pair[1])) {
            match pieces.last_mut().filter(|piece| piece.last() == Some(&from)) {
                Some(piece) => piece.push(to),
                None => pieces.push(vec![from, to]),
            }
        }
    }
    pieces
}

/// Of the points in one column of pixels, the lowest and the highest draw the same picture as all.
fn thinned(run: &[Place]) -> Vec<Place> {
    let column = |place: &Place| (place.0 * 1000.0).floor();
    let extremes = |points: &[Place]| {
        let mut kept = points.to_vec();
        if kept.len() > 2 {
            kept.sort_by(|a, b| a.1.total_cmp(&b.1));
            kept.drain(1..points.len() - 1);
            kept.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        kept
    };
    run.chunk_by(|a, b| column(a) == column(b)).flat_map(extremes).collect()
}

/// The part of a segment inside the square, from the range of its parameter that each coordinate allows.
fn clipped(from: Place, to: Place) -> Option<[Place; 2]> {
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for (start, change) in [(from.0, to.0 - from.0), (from.1, to.1 - from.1)] {
        if change != 0.0 {
            let (a, b) = (-start / change, (1.0 - start) / change);
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        } else if !(0.0..=1.0).contains(&start) {
            return None;
        }
    }
    let between = |a: f64, b: f64, t: f64| (a * (1.0 - t) + b * t).clamp(0.0, 1.0);
    (enter < leave).then(|| [enter, leave].map(|t| (between(from.0, to.0, t), between(from.1, to.1, t))))
}
