//! Compares histograms with the sorted values that they were made from.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{BLOCK, Histogram};
use crate::analysis::{Distribution, Scale};
use crate::engine::lanes::sums;
use crate::engine::run::Rounds;

/// Each iteration has a value, unless the row is inactive in it.
type Values = [Option<i64>];

#[derive(Clone, Copy, PartialEq)]
enum BlockOrder {
    Rising,
    Falling,
}

fn histogram(values: &Values, order: BlockOrder) -> Histogram {
    let (mut histogram, blocks) = (
        Histogram::default(),
        values.chunks(BLOCK).collect::<Vec<_>>(),
    );
    for (round, range) in Rounds::Growing.of(values.len()) {
        let mut blocks = blocks[range].to_vec();
        if order == BlockOrder::Falling {
            blocks.reverse();
        }
        for block in blocks {
            let wide: Vec<i64> = block.iter().flatten().copied().collect();
            let lanes: Option<Vec<i32>> = wide.iter().map(|&value| value.try_into().ok()).collect();
            match lanes {
                Some(lanes) => histogram.add(&lanes, sums::range(&lanes), round),
                None => histogram.add_wide(&wide, round),
            }
        }
    }
    histogram.finish(values.len());
    histogram
}

/// Draws a body, which may be cut off or constant, with up to four risks of any size and sign.
fn long_tailed(seed: u64, iterations: usize) -> Vec<Option<i64>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut pick = |choices: &[f64]| choices[random.random_range(0..choices.len())];
    let (width, floor) = (pick(&[0.0, 20.0, 3e3, 1e6]), pick(&[-2.0, -2.0, 0.0, 0.5]));
    let active = pick(&[1.0, 1.0, 1.0, 0.4, 0.03]);
    let mut risks = Vec::new();
    for _ in 0..seed % 5 {
        let chance = pick(&[0.002, 0.01, 0.02, 0.05, 0.09, 0.11, 0.2, 0.5]);
        let size = pick(&[1e3, 1e4, 1e6, 1e8, 1e11]) * pick(&[1.0, 1.3, -1.0]);
        risks.push((chance, size, pick(&[0.0, 0.01, 5.0])));
    }
    let mut draw = || {
        let mut value = width * (random.random::<f64>() - random.random::<f64>()).max(floor);
        for &(chance, size, spread) in &risks {
            if random.random_bool(chance) {
                value += size * (1.0 + spread * random.random::<f64>().powi(2));
            }
        }
        random.random_bool(active).then_some(value as i64)
    };
    (0..iterations).map(|_| draw()).collect()
}

fn check_bins(histogram: &Histogram, sorted: &[i64]) {
    let mut seen = 0;
    for bin in histogram.bins() {
        assert!(bin.from <= sorted[seen], "{bin:?}");
        for rank in [seen as u64 + 1, seen as u64 + bin.count] {
            assert_eq!(histogram.bin_with_rank(rank), Some((bin, seen as u64)));
        }
        seen += bin.count as usize;
        assert!(sorted[seen - 1] <= bin.to, "{bin:?}");
    }
    assert_eq!(seen, sorted.len());
}

#[test]
fn every_percentile_is_within_tolerance_whatever_the_tail() {
    let mut worst = (0.0, 0, 0.0);
    for seed in 0..120 {
        let values = long_tailed(seed, [10_000, 3000, 150, 700][seed as usize % 4]);
        let mut sorted: Vec<i64> = values.iter().flatten().copied().collect();
        sorted.sort_unstable();
        let histogram = histogram(&values, BlockOrder::Rising);
        check_bins(&histogram, &sorted);
        let Some(exact) = Distribution::from_samples(Scale::Percent, sorted) else {
            continue;
        };
        let binned = Distribution::from_bins(Scale::Percent, histogram.bins()).unwrap();
        let range = exact.raw_percentile(90.0) - exact.raw_percentile(10.0);
        for percent in (0..=200).map(|half| f64::from(half) / 2.0) {
            let truth = exact.raw_percentile(percent);
            let error = (binned.raw_percentile(percent) - truth).abs();
            let [low, high] =
                (exact.chance_range(percent, 95.0)).map(|end| exact.raw_percentile(end));
            let mut tolerance = (range / 100.0).max(truth - low).max(high - truth);
            if percent % 100.0 == 0.0 || (range == 0.0 && (10.0..=90.0).contains(&percent)) {
                tolerance = 0.0;
            }
            if error > worst.0 * tolerance {
                worst = (error / tolerance, seed, percent);
            }
        }
    }
    assert!(
        worst.0 <= 1.0,
        "share of tolerance, seed, percent: {worst:?}"
    );
}

#[test]
fn the_order_of_blocks_within_a_round_does_not_matter() {
    for seed in 0..40 {
        let values = long_tailed(seed, 4000);
        let [rising, falling] =
            [BlockOrder::Rising, BlockOrder::Falling].map(|order| histogram(&values, order));
        assert_eq!(rising, falling);
    }
}

#[test]
fn a_long_run_counts_past_sixteen_bits_in_few_bins() {
    let value = |index: i64| match index % 20 {
        0 => 1_000_000 + index * 7919 % 500_009,
        _ => index % 7,
    };
    let mut sorted: Vec<i64> = (0..500_000).map(value).collect();
    let values: Vec<Option<i64>> = sorted.iter().copied().map(Some).collect();
    let histogram = histogram(&values, BlockOrder::Rising);
    sorted.sort_unstable();
    check_bins(&histogram, &sorted);
    assert!(histogram.bins().count() < 300);
}

#[test]
fn a_whole_block_can_fall_in_one_bin() {
    let first = (0..BLOCK as i64).map(|index| 1000 * index);
    let later = (0..4 * BLOCK as i64).map(|index| 100_001 + index % 2);
    let mut sorted: Vec<i64> = first.chain(later).collect();
    let values: Vec<Option<i64>> = sorted.iter().copied().map(Some).collect();
    let histogram = histogram(&values, BlockOrder::Rising);
    sorted.sort_unstable();
    check_bins(&histogram, &sorted);
}
