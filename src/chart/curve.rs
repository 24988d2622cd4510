//! The shape of an S-curve between the points that a histogram gives it.

use super::Point;

/// A smooth line through rising points that never falls or overshoots (Fritsch and Butland, 1984).
pub fn monotone_cubic(points: &[Point]) -> Vec<Point> {
    const STEPS: u32 = 8;
    let slope = |pair: &[Point]| {
        if pair[1].0 > pair[0].0 {
            (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0)
        } else {
            0.0
        }
    };
    let slopes: Vec<f64> = points.windows(2).map(slope).collect();
    let tangent = |at: usize| match (
        at.checked_sub(1).map(|before| slopes[before]),
        slopes.get(at),
    ) {
        (Some(a), Some(&b)) if a * b > 0.0 => 2.0 * a * b / (a + b),
        _ => 0.0,
    };
    let mut line = Vec::from_iter(points.first().copied());
    for (at, pair) in points.windows(2).enumerate() {
        let (run, rise) = (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1);
        line.extend(
            (1..=STEPS)
                .map(|step| f64::from(step) / f64::from(STEPS))
                .map(|t| {
                    let bend =
                        run * t * (1.0 - t) * ((1.0 - t) * tangent(at) - t * tangent(at + 1));
                    (
                        pair[0].0 + t * run,
                        pair[0].1 + rise * t * t * (3.0 - 2.0 * t) + bend,
                    )
                }),
        );
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_passes_through_the_points_and_never_falls() {
        let points = [
            (0.0, 0.0),
            (1.0, 1.0),
            (2.0, 90.0),
            (5.0, 90.0),
            (6.0, 100.0),
        ];
        let line = monotone_cubic(&points);
        assert!(points.iter().all(|point| line.contains(point)));
        assert!(line.windows(2).all(|pair| pair[1].1 >= pair[0].1));
    }
}
