//! The sample projects, built in so that they open from any folder.

/// A name with this prefix can be given wherever a path is expected.
pub const SAMPLE_PREFIX: &str = "sample:";

#[derive(Debug, PartialEq, Eq)]
pub struct Sample {
    pub file_name: &'static str,
    pub schedule: &'static [u8],
    pub risk: Option<&'static [u8]>,
}

macro_rules! sample_file {
    ($($part:literal),*) => {
        include_bytes!(concat!("../../sample-projects/", $($part),*))
    };
}

macro_rules! sample {
    ($file_name:literal, $risk:expr) => {
        Sample {
            file_name: $file_name,
            schedule: sample_file!($file_name),
            risk: $risk,
        }
    };
}

pub static SAMPLES: [Sample; 3] = [
    sample!("tutorial.csv", None),
    sample!(
        "pump-station.xer",
        Some(sample_file!("pump-station.xer.risk.ron"))
    ),
    sample!(
        "satellite-programme.xml",
        Some(sample_file!("satellite-programme.xml.risk.ron"))
    ),
];

/// This name stands for all the school's updates, or for the latest where one schedule is needed.
pub const SCHOOL: &str = "school";

/// These are the monthly updates of a made-up project, in order of data date.
pub static SCHOOL_UPDATES: [Sample; 8] = [
    sample!("school/update-00.xer", None),
    sample!("school/update-01.xer", None),
    sample!("school/update-02.xer", None),
    sample!("school/update-03.xer", None),
    sample!("school/update-04.xer", None),
    sample!("school/update-05.xer", None),
    sample!("school/update-06.xer", None),
    sample!("school/update-07.xer", None),
];

impl Sample {
    pub fn is_update(&self) -> bool {
        SCHOOL_UPDATES.contains(self)
    }

    pub fn name(&self) -> &'static str {
        self.file_name.split('.').next().unwrap_or_default()
    }
}
