//! Makes up a building project from a seed, plays it out, and writes its monthly updates as XER files.
//!
//! Times are working days from the project's start. The plans never learn: work that has not started
//! keeps its original duration.

use std::fmt::Write;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Series, Update};
use crate::analysis::Study;
use crate::import::{ImportOptions, read_schedule};
use crate::risk::{Templates, normal_quantile};
use crate::schedule::{Day, Instant, at};

const DAYS_PER_UPDATE: i32 = 20;

const AREAS: [&str; 6] = [
    "Main hall",
    "East classrooms",
    "West classrooms",
    "Laboratories",
    "Gymnasium",
    "Offices",
];

/// Every area goes through these steps. Each has its name and its trade.
const STEPS: [(&str, &str); 16] = [
    ("Excavate", "Civil"),
    ("Lay drains", "Civil"),
    ("Pour foundations", "Civil"),
    ("Pour slab", "Structure"),
    ("Erect frame", "Structure"),
    ("Fix roof", "Structure"),
    ("Build walls", "Structure"),
    ("Fit windows", "Finishes"),
    ("Install ducts", "Services"),
    ("Install pipes", "Services"),
    ("Pull cables", "Services"),
    ("Plaster", "Finishes"),
    ("Hang ceilings", "Finishes"),
    ("Lay floors", "Finishes"),
    ("Paint", "Finishes"),
    ("Test services", "Services"),
];

const TRADES: [&str; 4] = ["Civil", "Structure", "Services", "Finishes"];

/// The habits say how a project departs from its plan.
#[derive(Clone, Copy, Debug)]
pub struct Habits {
    /// The median activity takes this many times its planned duration.
    pub pace: f64,
    /// The logarithm of an activity's duration has this standard deviation.
    pub spread: f64,
    /// A quarter of the activities start late, by this many days on average.
    pub late_start_days: f64,
    /// An activity waits for up to this share of the float that it really has.
    pub float_used: f64,
    /// Work that was not in the plan follows this share of the activities.
    pub added_scope: f64,
}

impl Habits {
    pub fn with_pace(pace: f64) -> Self {
        Self {
            pace,
            spread: 0.35,
            late_start_days: 7.0,
            float_used: 0.8,
            added_scope: 0.04,
        }
    }
}

#[derive(Default)]
struct Task {
    name: String,
    /// The handover milestone has no area and no trade.
    area: Option<usize>,
    trade: Option<usize>,
    planned_days: i32,
    predecessors: Vec<usize>,
    is_added: bool,
    start: i32,
    finish: i32,
}

pub struct PlayedProject {
    /// Each task comes after its predecessors, and the handover milestone is last.
    tasks: Vec<Task>,
}

impl PlayedProject {
    pub fn new(seed: u64, habits: Habits) -> Self {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut project = Self {
            tasks: plan(random, habits),
        };
        project.play(random, habits);
        project
    }

    fn play(&mut self, random: &mut Xoshiro256PlusPlus, habits: Habits) {
        let (mut waits, mut durations) = (Vec::new(), Vec::new());
        for task in &self.tasks {
            let score = normal_quantile(random.random_range(0.001..0.999));
            let days =
                f64::from(task.planned_days) * habits.pace * libm::exp(habits.spread * score);
            durations.push((days.round() as i32).max(task.planned_days.min(1)));
            let mut wait = 0.0;
            if task.planned_days > 0 && random.random_bool(0.25) {
                wait = -habits.late_start_days * libm::log(random.random_range(0.001..1.0));
            }
            waits.push(wait.round() as i32);
        }
        self.schedule(&durations, |index, ready| ready + waits[index]);
        let mut late_finishes = vec![self.finish_day(); self.tasks.len()];
        for (index, task) in self.tasks.iter().enumerate().rev() {
            for &before in &task.predecessors {
                let needed = late_finishes[index] - durations[index] - waits[index];
                late_finishes[before] = late_finishes[before].min(needed);
            }
        }
        self.schedule(&durations, |index, ready| {
            let float = late_finishes[index] - durations[index] - waits[index] - ready;
            let used = f64::from(float) * habits.float_used * random.random::<f64>();
            ready + waits[index] + used as i32
        });
    }

    /// Sets the dates. `start_of` is given each task's index, and the day when its predecessors end.
    fn schedule(&mut self, durations: &[i32], mut start_of: impl FnMut(usize, i32) -> i32) {
        for (index, duration) in durations.iter().enumerate() {
            let predecessors = self.tasks[index].predecessors.iter();
            let ready = predecessors.map(|&before| self.tasks[before].finish).max();
            let start = start_of(index, ready.unwrap_or(0));
            (self.tasks[index].start, self.tasks[index].finish) = (start, start + duration);
        }
    }

    fn finish_day(&self) -> i32 {
        self.tasks[self.tasks.len() - 1].finish
    }

    /// Returns the number of updates before the handover. Update zero is the baseline.
    pub fn update_count(&self) -> usize {
        (self.finish_day() as usize).div_ceil(DAYS_PER_UPDATE as usize)
    }

    /// Returns when the activity with this id really finishes.
    pub fn true_finish(&self, id: &str) -> Instant {
        let number: usize = id[1..].parse().unwrap();
        instant(self.tasks[number / 10 - 100].finish - 1, 17)
    }

    /// Added work enters the plan when the task before it starts.
    fn is_known(&self, index: usize, today: i32) -> bool {
        let task = &self.tasks[index];
        !task.is_added || self.tasks[task.predecessors[0]].start < today
    }

    /// The contract allows a quarter more than the baseline needs.
    fn required_day(&self) -> i32 {
        let mut finishes: Vec<i32> = Vec::new();
        for task in &self.tasks {
            let ready = task
                .predecessors
                .iter()
                .map(|&before| finishes[before])
                .max();
            let days = if task.is_added { 0 } else { task.planned_days };
            finishes.push(ready.unwrap_or(0) + days);
        }
        finishes[finishes.len() - 1] * 5 / 4
    }

    /// Returns one update as the text of an XER file.
    pub fn xer(&self, update: usize) -> String {
        let today = update as i32 * DAYS_PER_UPDATE;
        let mut text = self.xer_head(update, today);
        text += "%T\tTASK\n%F\ttask_id\tproj_id\twbs_id\tclndr_id\ttask_code\ttask_name\ttask_type\t\
                 status_code\ttarget_drtn_hr_cnt\tremain_drtn_hr_cnt\tact_start_date\tact_end_date\n";
        let mut links = "%T\tTASKPRED\n%F\ttask_id\tpred_task_id\tproj_id\tpred_proj_id\tpred_type\tlag_hr_cnt\n".to_owned();
        let mut codes =
            "%T\tTASKACTV\n%F\ttask_id\tactv_code_type_id\tactv_code_id\tproj_id\n".to_owned();
        for (index, task) in self.tasks.iter().enumerate() {
            if !self.is_known(index, today) {
                continue;
            }
            let number = 1000 + 10 * index;
            let (element, name) = (task.area.map_or(1, |area| area + 2), &task.name);
            let kind = if task.planned_days == 0 {
                "TT_FinMile"
            } else {
                "TT_Task"
            };
            let progress = task.progress(today);
            writeln!(
                text,
                "%R\t{number}\t1\t{element}\t1\tA{number}\t{name}\t{kind}\t{progress}"
            )
            .unwrap();
            for mut before in task.predecessors.iter().copied() {
                if !self.is_known(before, today) {
                    before = self.tasks[before].predecessors[0];
                }
                writeln!(
                    links,
                    "%R\t{number}\t{}\t1\t1\tPR_FS\t0",
                    1000 + 10 * before
                )
                .unwrap();
            }
            if let Some(trade) = task.trade {
                writeln!(codes, "%R\t{number}\t1\t{}\t1", trade + 1).unwrap();
            }
        }
        text + &links + &codes + "%E\n"
    }

    fn xer_head(&self, update: usize, today: i32) -> String {
        let mut week = String::new();
        for weekday in 1..=7 {
            let mut shifts = "";
            if (2..=6).contains(&weekday) {
                shifts = "(0||0(s|08:00|f|12:00)())(0||1(s|13:00|f|17:00)())";
            }
            write!(week, "(0||{weekday}()({shifts}))").unwrap();
        }
        let (start, data_date, required) =
            (date(0, 8), date(today, 8), date(self.required_day(), 17));
        let mut text = format!(
            "ERMHDR\t19.12\t{}\tProject\tadmin\tadmin\tsamples\tProject Management\tUSD\n\
             %T\tPROJECT\n%F\tproj_id\tproj_short_name\tclndr_id\tplan_start_date\tplan_end_date\tlast_recalc_date\texport_flag\n\
             %R\t1\tSCH-{update:02}\t1\t{start}\t{required}\t{data_date}\tY\n\
             %T\tCALENDAR\n%F\tclndr_id\tdefault_flag\tclndr_name\tclndr_type\tday_hr_cnt\tweek_hr_cnt\tclndr_data\n\
             %R\t1\tY\t5-day\tCA_Base\t8\t40\t(0||CalendarData()((0||DaysOfWeek()({week}))(0||Exceptions()())))\n\
             %T\tPROJWBS\n%F\twbs_id\tproj_id\tseq_num\tproj_node_flag\twbs_short_name\twbs_name\tparent_wbs_id\n\
             %R\t1\t1\t0\tY\tSCH-{update:02}\tHillside School\t\n",
            &data_date[..10]
        );
        for (number, area) in (1..).zip(AREAS) {
            writeln!(
                text,
                "%R\t{}\t1\t{number}\tN\tB{number}\t{area}\t1",
                number + 1
            )
            .unwrap();
        }
        text += "%T\tACTVTYPE\n%F\tactv_code_type_id\tactv_code_type\tproj_id\n%R\t1\tTrade\t1\n\
                 %T\tACTVCODE\n%F\tactv_code_id\tactv_code_type_id\tshort_name\n";
        for (number, trade) in (1..).zip(TRADES) {
            writeln!(text, "%R\t{number}\t1\t{trade}").unwrap();
        }
        text
    }

    /// Returns the first `count` updates, each read from its XER text.
    pub fn series(&self, count: usize) -> Series {
        let update = |number: usize| Update {
            file: format!("update-{number:02}.xer"),
            data_date: instant(number as i32 * DAYS_PER_UPDATE, 8),
            study: study_of(&self.xer(number)),
        };
        Series::new((0..count).map(update).collect())
    }
}

impl Task {
    /// Returns the cells for the status, the two durations in hours and the two actual dates.
    fn progress(&self, today: i32) -> String {
        let (planned, began) = (8 * self.planned_days, date(self.start, 8));
        if self.finish <= today {
            return format!(
                "TK_Complete\t{planned}\t0\t{began}\t{}",
                date(self.finish - 1, 17)
            );
        }
        if self.start >= today {
            return format!("TK_NotStart\t{planned}\t{planned}\t\t");
        }
        let share_left = f64::from(self.finish - today) / f64::from(self.finish - self.start);
        let remaining = 8.0 * (f64::from(self.planned_days) * share_left).ceil();
        format!("TK_Active\t{planned}\t{remaining}\t{began}\t")
    }
}

/// Returns a chain of tasks for each area, with some links between areas, and a handover milestone.
fn plan(random: &mut Xoshiro256PlusPlus, habits: Habits) -> Vec<Task> {
    let sizes = AREAS.map(|_| random.random_range(0.5..1.0));
    let mut tasks = Vec::new();
    let mut latest: [Option<usize>; AREAS.len()] = Default::default();
    for (step, trade) in STEPS {
        let step_before = latest;
        let trade = TRADES.iter().position(|&name| name == trade);
        for (area, name) in AREAS.iter().enumerate() {
            let mut predecessors: Vec<usize> = step_before[area].into_iter().collect();
            let other = random.random_range(0..AREAS.len());
            if other != area && random.random_bool(0.3) {
                predecessors.extend(step_before[other]);
            }
            tasks.push(Task {
                name: format!("{step}, {}", name.to_lowercase()),
                area: Some(area),
                trade,
                planned_days: f64::round(sizes[area] * random.random_range(8.0..24.0)) as i32,
                predecessors,
                ..Task::default()
            });
            if random.random_bool(habits.added_scope) {
                tasks.push(Task {
                    name: format!("Extra work: {}", tasks[tasks.len() - 1].name.to_lowercase()),
                    area: Some(area),
                    trade,
                    planned_days: random.random_range(3..15),
                    predecessors: vec![tasks.len() - 1],
                    is_added: true,
                    ..Task::default()
                });
            }
            latest[area] = Some(tasks.len() - 1);
        }
    }
    tasks.push(Task {
        name: "Handover".to_owned(),
        predecessors: latest.into_iter().flatten().collect(),
        ..Task::default()
    });
    tasks
}

/// Returns an hour of a working day. Day zero is Monday 5 January 2026.
fn instant(working_day: i32, hour: i32) -> Instant {
    let first = at("2026-01-05 08:00").day();
    let day = Day(first.0 + working_day / 5 * 7 + working_day % 5);
    Instant(day.start().0 + 60 * hour)
}

fn date(working_day: i32, hour: i32) -> String {
    instant(working_day, hour).to_string().replace('T', " ")
}

/// Reads the text of a schedule file, and returns the study of its first project.
pub fn study_of(text: &str) -> Study {
    let options = ImportOptions::for_tests();
    let schedule = Arc::new(read_schedule(text.as_bytes(), &options).unwrap().schedule);
    let project = schedule.own_projects().next().unwrap();
    Study::new(&schedule, project, &Templates::built_in()).unwrap()
}
