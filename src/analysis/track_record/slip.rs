//! Fits how far a project's finishes slip beyond its own plans. All times are in calendar days.
//!
//! The slip of a finish is `ln((actual + 14) / (planned + 14))`, with both counted from the plan's
//! data date. Slip follows a logistic distribution, whose middle and spread depend on how far ahead
//! the plan looked. `docs/method.md` gives the formulas.

use std::f64::consts::PI;

/// These days are added to both sides of the ratio, so that work due today has a finite slip.
const OFFSET_DAYS: f64 = 14.0;
/// More float than this has little further effect, because nobody waits for all of a very long float.
const USABLE_FLOAT_DAYS: f64 = 60.0;
const MAX_STEPS: usize = 40;

// Each parameter is the logarithm of a positive number, and has this index.
const DELAY: usize = 0;
const PACE: usize = 1;
const FLOAT_USED: usize = 2;
const NEAR_SPREAD: usize = 3;
const FAR_SPREAD: usize = 4;
const PARAMETERS: usize = 5;

type Vector = [f64; PARAMETERS];
type Matrix = [Vector; PARAMETERS];

/// A prior is what is believed before a project has a record. Each value has a median, and the
/// standard deviation of its logarithm between projects.
pub struct Prior([(f64, f64); PARAMETERS]);

/// Critical work starts near the pace of whole finished projects.
pub const CRITICAL_PRIOR: Prior = Prior([
    (1.15, 0.3),
    (1.15, 0.25),
    (0.2, 0.5),
    (0.45, 0.5),
    (0.1, 0.6),
]);
/// Floating work starts near the slip of 0.45 that monthly updates of building projects show.
pub const FLOATING_PRIOR: Prior =
    Prior([(1.5, 0.6), (1.3, 0.3), (0.4, 0.8), (0.8, 0.5), (0.25, 0.6)]);

/// This is what one plan said about one activity.
#[derive(Clone, Copy, Debug)]
pub struct PlannedFinish {
    pub days_ahead: f64,
    pub float_days: f64,
}

/// This is how one planned finish turned out.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub planned: PlannedFinish,
    /// The work finished this long after the plan's data date, or was last seen unfinished then.
    pub days: f64,
    pub has_finished: bool,
    /// The weight is below one, because the finishes of one project are far from independent.
    pub weight: f64,
}

/// The distribution of one finish's slip, with its derivatives by each parameter.
struct Slip {
    median: f64,
    sd: f64,
    median_gradient: Vector,
    log_sd_gradient: Vector,
}

impl Slip {
    /// `values` are the parameters themselves, and not their logarithms.
    fn new(values: &Vector, planned: PlannedFinish) -> Self {
        let base = planned.days_ahead + OFFSET_DAYS;
        let float =
            planned.float_days * USABLE_FLOAT_DAYS / (planned.float_days + USABLE_FLOAT_DAYS);
        let mut median_gradient = Vector::default();
        median_gradient[DELAY] = values[DELAY] * OFFSET_DAYS;
        median_gradient[PACE] = values[PACE] * planned.days_ahead;
        median_gradient[FLOAT_USED] = values[FLOAT_USED] * float;
        let days: f64 = median_gradient.iter().sum();
        let mut log_sd_gradient = Vector::default();
        log_sd_gradient[NEAR_SPREAD] = values[NEAR_SPREAD].powi(2) * OFFSET_DAYS / base;
        log_sd_gradient[FAR_SPREAD] = values[FAR_SPREAD].powi(2);
        let variance: f64 = log_sd_gradient.iter().sum();
        Self {
            median: libm::log(days / base),
            sd: variance.sqrt(),
            median_gradient: median_gradient.map(|part| part / days),
            log_sd_gradient: log_sd_gradient.map(|part| part / variance),
        }
    }
}

/// Returns the scale of the logistic distribution that has this standard deviation.
fn logistic_scale(sd: f64) -> f64 {
    sd * f64::sqrt(3.0) / PI
}

/// The logarithm of the posterior density at one point, with its slope and its curvature.
struct Posterior {
    log_density: f64,
    gradient: Vector,
    information: Matrix,
}

impl Posterior {
    fn at(parameters: &Vector, prior: &Prior, observations: &[Observation]) -> Self {
        let mut posterior = Self {
            log_density: 0.0,
            gradient: Vector::default(),
            information: Matrix::default(),
        };
        for (index, &(median, sd)) in prior.0.iter().enumerate() {
            let score = (parameters[index] - libm::log(median)) / sd;
            posterior.log_density -= score * score / 2.0;
            posterior.gradient[index] = -score / sd;
            posterior.information[index][index] = 1.0 / (sd * sd);
        }
        let values = parameters.map(libm::exp);
        for observation in observations {
            posterior.add(&Slip::new(&values, observation.planned), observation);
        }
        posterior
    }

    fn add(&mut self, slip: &Slip, observation: &Observation) {
        let base = observation.planned.days_ahead + OFFSET_DAYS;
        let scale = logistic_scale(slip.sd);
        let score = (libm::log((observation.days + OFFSET_DAYS) / base) - slip.median) / scale;
        let log_above = -score.max(0.0) - libm::log1p(libm::exp(-score.abs()));
        let below = 1.0 - libm::exp(log_above);
        // Unfinished work says only that its slip is greater than the slip so far.
        let mut log_likelihood = log_above;
        let mut by_median = below / scale;
        let mut by_log_sd = below * score;
        let mut median_information = below * (1.0 - below) / (scale * scale);
        let mut log_sd_information = below;
        if observation.has_finished {
            log_likelihood = score + 2.0 * log_above - libm::log(scale);
            by_median = (2.0 * below - 1.0) / scale;
            by_log_sd = (2.0 * below - 1.0) * score - 1.0;
            median_information = 1.0 / (3.0 * scale * scale);
            log_sd_information = (3.0 + PI * PI) / 9.0;
        }
        let (weight, median, log_sd) = (
            observation.weight,
            &slip.median_gradient,
            &slip.log_sd_gradient,
        );
        self.log_density += weight * log_likelihood;
        for row in 0..PARAMETERS {
            self.gradient[row] += weight * (by_median * median[row] + by_log_sd * log_sd[row]);
            for column in 0..PARAMETERS {
                self.information[row][column] += weight
                    * (median_information * median[row] * median[column]
                        + log_sd_information * log_sd[row] * log_sd[column]);
            }
        }
    }
}

/// Solves `matrix × x = right`. The matrix is positive definite, so no pivot is zero.
fn solve(mut matrix: Matrix, mut right: Vector) -> Vector {
    for pivot in 0..PARAMETERS {
        let pivot_row = matrix[pivot];
        for row in 0..PARAMETERS {
            if row != pivot {
                let factor = matrix[row][pivot] / pivot_row[pivot];
                for (value, above) in matrix[row].iter_mut().zip(pivot_row) {
                    *value -= factor * above;
                }
                right[row] -= factor * right[pivot];
            }
        }
    }
    std::array::from_fn(|index| right[index] / matrix[index][index])
}

/// The most probable parameters for one kind of work, and how well they are known.
#[derive(Clone, Debug)]
pub struct SlipFit {
    values: Vector,
    information: Matrix,
}

impl SlipFit {
    /// Climbs from the prior by Fisher scoring. A step that does not climb is halved.
    pub fn new(prior: &Prior, observations: &[Observation]) -> Self {
        let mut parameters = prior.0.map(|(median, _)| libm::log(median));
        let mut best = Posterior::at(&parameters, prior, observations);
        let mut step = solve(best.information, best.gradient);
        for _ in 0..MAX_STEPS {
            if step.iter().all(|part| part.abs() < 0.002) {
                break;
            }
            let tried =
                std::array::from_fn(|index| parameters[index] + step[index].clamp(-1.0, 1.0));
            let posterior = Posterior::at(&tried, prior, observations);
            if posterior.log_density > best.log_density {
                (parameters, best) = (tried, posterior);
                step = solve(best.information, best.gradient);
            } else {
                step = step.map(|part| part / 2.0);
            }
        }
        Self {
            values: parameters.map(libm::exp),
            information: best.information,
        }
    }

    /// Returns the typical days taken for each day that a plan looks ahead, apart from any fixed delay.
    pub fn pace(&self) -> f64 {
        self.values[PACE]
    }

    /// Returns the distribution of a finish. Its spread includes the doubt about the parameters.
    pub fn forecast(&self, planned: PlannedFinish) -> FinishForecast {
        let slip = Slip::new(&self.values, planned);
        let solved = solve(self.information, slip.median_gradient);
        let doubt: f64 = solved
            .iter()
            .zip(slip.median_gradient)
            .map(|(a, b)| a * b)
            .sum();
        FinishForecast {
            log_median: slip.median + libm::log(planned.days_ahead + OFFSET_DAYS),
            scale: logistic_scale(f64::sqrt(slip.sd * slip.sd + doubt)),
        }
    }
}

/// The logarithm of the days to a finish, with the offset, has this logistic distribution.
#[derive(Clone, Copy, Debug)]
pub struct FinishForecast {
    log_median: f64,
    scale: f64,
}

impl FinishForecast {
    /// Returns the days from the data date within which the work finishes, with this chance in percent.
    pub fn days(self, percent: f64) -> f64 {
        let percent = percent.clamp(0.1, 99.9);
        let score = libm::log(percent / (100.0 - percent));
        (libm::exp(self.log_median + self.scale * score) - OFFSET_DAYS).max(0.0)
    }

    /// Returns the chance, in percent, that the work finishes within these days of the data date.
    pub fn chance(self, days: f64) -> f64 {
        if days < 0.0 {
            return 0.0;
        }
        let score = (libm::log(days + OFFSET_DAYS) - self.log_median) / self.scale;
        100.0 / (1.0 + libm::exp(-score))
    }
}
