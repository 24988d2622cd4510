//! The sample projects, built in so that they open from any folder.

/// What a sample's name begins with where a path is expected.
pub const SAMPLE_PREFIX: &str = "sample:";

#[derive(Debug, PartialEq, Eq)]
pub struct Sample {
    pub file_name: &'static str,
    pub schedule: &'static [u8],
}

macro_rules! sample {
    ($file_name:literal) => {
        Sample {
            file_name: $file_name,
            schedule: include_bytes!(concat!("../../sample-projects/", $file_name)),
        }
    };
}

pub static SAMPLES: [Sample; 3] = [
    sample!("tutorial.csv"),
    sample!("pump-station.xer"),
    sample!("satellite-programme.xml"),
];

impl Sample {
    pub fn name(&self) -> &'static str {
        self.file_name.split('.').next().unwrap_or_default()
    }
}
